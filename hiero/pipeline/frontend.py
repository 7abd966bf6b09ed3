"""What happens to a user's sentence before the search, and to the search's output after it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain
from pathlib import Path

from hiero.corpus.casing import Truecaser, capitalize
from hiero.corpus.compounds import Splitter
from hiero.corpus.raw import PROTECTED, Tokenizer, tighten_tags
from hiero.errors import HieroError
from hiero.grammar.store import StoredGrammar
from hiero.pipeline.config import TextSettings
from hiero.pipeline.preparation import read_counts
from hiero.preorder.reordering import Reorderer, check_trees
from hiero.text import PathLike, blocks_of, split_tokens
from hiero.translate.engine import MAX_LINE
from hiero.translate.glossary import (
    Glossary,
    GlossaryLike,
    Term,
    Unit,
    glossary_entries,
    tokenized_glossary,
    words_of,
)
from hiero.trees.conllu import looks_like_conllu
from hiero.trees.matching import matched_trees
from hiero.trees.streaming import complete_trees, written_text
from hiero.trees.tree import Tree
from hiero.trees.treebank import Treebank, read_treebank

Sentence = tuple[str, Tree | None]
_NEEDS_TREES = (
    "this model was trained with preordering, so it translates parse trees, not plain text"
)


_COUNT_FILES = ("source.counts", "source.case", "target.case")


def count_files(settings: TextSettings) -> tuple[str, ...]:
    """The word lists that a model has. Only raw text needs those of case."""
    return _COUNT_FILES[:1] if settings.tokenized else _COUNT_FILES


class Frontend:
    def __init__(
        self,
        settings: TextSettings,
        files: Mapping[str, Path],
        grammar: StoredGrammar,
        reorderer: Reorderer | None,
        capitalized: bool,
    ) -> None:
        self.settings, self.reorderer = settings, reorderer
        self._grammar, self._capitalized = grammar, capitalized
        # Read now, since training the model again removes its files.
        counts, *cases = (
            read_counts(files[role]) if role in files else {} for role in _COUNT_FILES
        )
        self._splitter = Splitter(counts)
        self._source_case, self._target_case = map(Truecaser, cases)
        self._source = Tokenizer(settings.source_language)
        self._target = Tokenizer(settings.target_language)
        self._known_form = lru_cache(maxsize=1 << 16)(self._find_known_form)

    def words(self, line: str) -> list[str]:
        tokens = split_tokens(line)
        if self.settings.tokenized or len(tokens) > MAX_LINE:
            return tokens
        return self._source_case(self._source.tokenize(line))

    def reference_words(self, line: str) -> list[str]:
        if self.settings.tokenized:
            return split_tokens(line)
        return self._target_case(self._target.tokenize(line))

    def _raw_entries(self, source: str, target: str) -> list[tuple[list[str], list[str]]]:
        """A full stop may or may not be split from a term's last word, so both forms are listed."""
        words, targets = (
            self._source.tokenize(source.strip().removesuffix(".")),
            split_tokens(target),
        )
        if not all(map(str.isalnum, targets)):  # tokens might not be joined back as they were
            targets = [" ".join(targets)]
        dotted = [*words[:-1], "".join([*words[-1:], "."])]
        if source.strip().endswith("."):
            return [(dotted, targets), ([*words, "."], targets)]
        return [(words, targets), (dotted, [*targets, "."])] if words else []

    def glossary(self, glossary: GlossaryLike | None) -> Glossary:
        """In raw text, terms match whatever their case."""
        if isinstance(glossary, Glossary) or self.settings.tokenized:
            return tokenized_glossary(glossary)
        entries = [self._raw_entries(*entry) for entry in glossary_entries(glossary)]
        return Glossary(chain.from_iterable(entries), str.lower)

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
            sizes = [len(words_of(unit)) for unit in marked]
            stays = [offset == 0 for size in sizes for offset in range(size)]
            tree.replace_words([[word] * stay for word, stay in zip(words, stays, strict=True)])
            self.reorderer.reorder(tree)
            groups = [groups[leaf.position] for leaf in tree.leaves()]
        return list(chain.from_iterable(groups))

    def _with_trees(
        self, lines: list[str], trees: Treebank, reorderer: Reorderer
    ) -> list[Sentence]:
        check_trees(reorderer, trees)
        tokens = [" ".join(self.words(line)) for line in lines]
        return list(
            zip(lines, matched_trees(trees, tokens, not self.settings.tokenized), strict=True)
        )

    def sentences(
        self, lines: Iterable[str], name: str, trees: PathLike | None = None
    ) -> Iterator[list[Sentence]]:
        """The input in blocks, as it arrives. For preordering, lines are trees unless `trees`."""
        if self.reorderer is None:
            for block in blocks_of(lines):
                yield [(line, None) for line in block]
        elif trees is not None:
            lines = list(lines)
            yield self._with_trees(lines, read_treebank(trees, (name, len(lines))), self.reorderer)
        else:
            for bank in complete_trees(_refusing_text(blocks_of(lines), name), name):
                if self.settings.tokenized:
                    texts = [" ".join(tree.words()) if tree else "" for tree in bank]
                else:
                    texts = [written_text(bank, index) for index in range(len(bank))]
                yield self._with_trees(texts, bank, self.reorderer)

    def finish(self, line: str, units: Sequence[Unit], words: Sequence[str]) -> str:
        """The output for a user who gave `line`."""
        if self.settings.tokenized or not words:
            return " ".join(words)
        terms = [unit for unit in units if isinstance(unit, Term)]
        fixed = {word for term in terms for target in term.targets for word in target} - {"."}
        words, copied = self._source.rejoin(line, words)
        if self._capitalized:
            first_letter = next(filter(str.isalpha, PROTECTED.sub("X", line[:200])), "")
            words = capitalize(words, fixed | copied, first=not first_letter.islower())
        verbatim = {word for word in fixed | copied if not word.isalnum()}
        return tighten_tags(line, self._target.detokenize(words, verbatim))


def _refusing_text(blocks: Iterable[list[str]], name: str) -> Iterator[list[str]]:
    first = ""
    for block in blocks:
        first = first or next((line.lstrip() for line in block if line.strip()), "")
        if first and not first.startswith("(") and not looks_like_conllu([first]):
            raise HieroError(f"{name}: {_NEEDS_TREES}; give Penn brackets or CoNLL-U")
        yield block
