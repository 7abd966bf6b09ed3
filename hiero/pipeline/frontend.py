"""What happens to a user's sentence before the search, and to the search's output after it."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import chain
from pathlib import Path

from hiero.corpus.casing import Truecaser, capitalize
from hiero.corpus.compounds import Splitter
from hiero.corpus.raw import PROTECTED, Tokenizer
from hiero.errors import HieroError
from hiero.grammar.store import Grammar
from hiero.pipeline.config import TextSettings
from hiero.pipeline.preparation import read_counts
from hiero.preorder.reordering import Reorderer, check_trees
from hiero.text import PathLike, split_tokens
from hiero.translate.engine import MAX_LINE
from hiero.translate.glossary import Glossary, GlossaryLike, Term, Unit, glossary_entries
from hiero.trees.matching import matched_trees
from hiero.trees.tree import Tree
from hiero.trees.treebank import Treebank, read_treebank

Sentence = tuple[str, Tree | None]
_NEEDS_TREES = (
    "this model was trained with preordering, so it translates parse trees, not plain text"
)


class Frontend:
    """`files` are the model's: source.counts, and for raw text source.case."""

    def __init__(
        self,
        settings: TextSettings,
        files: Mapping[str, Path],
        grammar: Grammar,
        reorderer: Reorderer | None,
        capitalized: bool,
    ) -> None:
        self.settings, self.reorderer = settings, reorderer
        self._files, self._grammar, self._capitalized = files, grammar, capitalized
        self._source, self._target = map(
            Tokenizer, (settings.source_language, settings.target_language)
        )
        self._known_form = lru_cache(maxsize=1 << 16)(self._find_known_form)

    @cached_property
    def _truecase(self) -> Truecaser:
        return Truecaser(read_counts(self._files["source.case"]))

    @cached_property
    def _splitter(self) -> Splitter:
        return Splitter(read_counts(self._files["source.counts"]))

    def words(self, line: str) -> list[str]:
        tokens = split_tokens(line)
        if self.settings.tokenized or len(tokens) > MAX_LINE:
            return tokens
        return self._truecase(self._source.tokenize(line))

    def _term_target(self, text: str) -> list[str]:
        """Tokens that the LM may know, if they are sure to be joined back into `text`."""
        words = split_tokens(text)
        if self.settings.tokenized or all(map(str.isalnum, words)):
            return words
        return [" ".join(words)]

    def glossary(self, glossary: GlossaryLike | None) -> Glossary:
        """In raw text, terms match whatever their case."""
        entries = [
            (self.words(source), self._term_target(target))
            for source, target in glossary_entries(glossary)
        ]
        return Glossary(entries, str if self.settings.tokenized else str.casefold)

    def _has_rule(self, word: str) -> bool:
        return bool(self._grammar.find([word]))

    def _find_known_form(self, word: str) -> tuple[str, ...]:
        """The word, or if it has no rule of its own, parts of it that all have."""
        if self.settings.split_compounds == "never" or self._has_rule(word):
            return (word,)
        return self._splitter.split_known(word, self._has_rule)

    def _expand(self, unit: Unit) -> list[Unit]:
        if isinstance(unit, Term):
            return [unit]
        if not self.settings.tokenized and PROTECTED.fullmatch(unit):
            return [Term((unit,), ((unit,),))]
        always = self.settings.split_compounds == "always"
        parts = self._splitter.split(unit) if always else (unit,)
        return [form for part in parts for form in self._known_form(part)]

    def units(self, sentence: Sentence, glossary: Glossary) -> list[Unit]:
        """What the search is given. A sentence's tree is used up."""
        line, tree = sentence
        words = self.words(line)
        if len(words) > MAX_LINE:
            return list(words)
        marked = glossary.mark(words)
        groups = list(map(self._expand, marked))
        if self.reorderer is not None and tree is not None:
            # One leaf per unit: a term's first word stands for all of it.
            sizes = [len(unit.words) if isinstance(unit, Term) else 1 for unit in marked]
            stays = [offset == 0 for size in sizes for offset in range(size)]
            tree.replace_words([[word] * stay for word, stay in zip(words, stays, strict=True)])
            self.reorderer.reorder(tree)
            groups = [groups[leaf.position] for leaf in tree.leaves()]
        return list(chain.from_iterable(groups))

    def parsed(self, lines: Iterable[str], name: str, trees: PathLike | None) -> Iterator[Sentence]:
        """Sentences with their trees, for preordering. Without `trees`, the lines are trees."""
        assert self.reorderer is not None
        lines = list(lines)
        if trees is not None:
            bank = read_treebank(trees, (name, len(lines)))
        else:
            first = next((line.lstrip() for line in lines if line.strip()), "(")
            if not re.match(r"[(#]|1(-\d+)?\t", first):
                raise HieroError(f"{name}: {_NEEDS_TREES}; give Penn brackets or CoNLL-U")
            bank = Treebank(lines, name, None)
            lines = [" ".join(tree.words()) if tree else "" for tree in bank]
        check_trees(self.reorderer, bank)
        tokens = [" ".join(self.words(line)) for line in lines]
        return zip(lines, matched_trees(bank, tokens, not self.settings.tokenized), strict=True)

    def finish(self, line: str, units: Sequence[Unit], words: Sequence[str]) -> str:
        """The output for a user who gave `line`."""
        if self.settings.tokenized:
            return " ".join(words)
        terms = [unit for unit in units if isinstance(unit, Term)]
        fixed = {word for term in terms for target in term.targets for word in target}
        if self._capitalized:
            first_letter = next(filter(str.isalpha, PROTECTED.sub("X", line[:200])), "")
            words = capitalize(words, fixed, first=not first_letter.islower())
        return self._target.detokenize(words, [word for word in fixed if not word.isalnum()])
