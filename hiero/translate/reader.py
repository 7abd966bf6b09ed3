"""The way in: lines or parse trees as segments that are ready for the search."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain

from hiero.errors import HieroError, log
from hiero.grammar.source import RuleSource
from hiero.preorder.reordering import Reorderer
from hiero.segments.codec import TextCodec
from hiero.segments.compounds import CompoundSplitter
from hiero.segments.glossary import Glossary
from hiero.segments.parsed import typed_trees, use_tokens
from hiero.segments.segment import Segment, Token
from hiero.text import PathLike, batches, blocks_of
from hiero.trees.streaming import complete_trees
from hiero.trees.treebank import Treebank, read_treebank


class KnownWords:
    """Reads a word that has no rule as words that have, if it can.

    With `always_split`, as in the corpus, compounds are split whether or not they have a rule.
    """

    def __init__(
        self, rules: RuleSource, compounds: CompoundSplitter | None, always_split: bool
    ) -> None:
        self._compounds, self._always_split = compounds, always_split
        self._has_rule = lru_cache(maxsize=1 << 16)(lambda word: bool(rules.find([word])))

    def _known(self, token: Token, codec: TextCodec) -> Sequence[Token]:
        if self._has_rule(token.word):
            return [token]
        for tokens in codec.respellings(token):
            if all(self._has_rule(part.word) for part in tokens):
                return tokens
        if self._compounds is None:
            return [token]
        words = self._compounds.split_known(token.word, self._has_rule)
        return [token._replace(word=word) for word in words]

    def read(self, token: Token, codec: TextCodec) -> Sequence[Token]:
        if token.term or token.verbatim:
            return [token]
        if not (self._compounds and self._always_split):
            return self._known(token, codec)
        parts = [token._replace(word=word) for word in self._compounds.split(token.word)]
        return [known for part in parts for known in self._known(part, codec)]


class Reader:
    def __init__(
        self,
        codec: TextCodec,
        known_words: KnownWords | None = None,
        reorderer: Reorderer | None = None,
    ) -> None:
        self.codec, self._known_words, self._reorderer = codec, known_words, reorderer
        self.takes_trees = reorderer is not None
        self._has_warned = False

    def _with_known_words(self, segment: Segment) -> Segment:
        if self._known_words:
            for sentence in segment.sentences:
                groups = (self._known_words.read(token, self.codec) for token in sentence.tokens)
                sentence.tokens = list(chain.from_iterable(groups))
        return segment

    def _reorder(self, segments: Sequence[Segment], bank: Treebank, strict: bool) -> None:
        """Each tree is judged alone, so that what comes with it never changes a result."""
        assert self._reorderer
        trees = typed_trees(self.codec, segments, bank, strict)
        for segment, tree, line in zip(segments, trees, bank.lines, strict=True):
            if tree is None:
                continue
            use_tokens(self.codec, segment, tree)
            if not self._has_warned and (lack := self._reorderer.lack([tree])):
                self._has_warned = True
                log.warning("%s, line %d: %s; such trees keep their order", bank.name, line, lack)
            self._reorderer.reorder(tree)
            tokens = segment.tokens
            places = {id(tokens[leaf.position]): at for at, leaf in enumerate(tree.leaves())}
            for sentence in segment.sentences:
                sentence.tokens.sort(key=lambda token: places[id(token)])

    def _from_trees(
        self, lines: Iterable[str], name: str, glossary: Glossary
    ) -> Iterator[list[Segment]]:
        for bank in complete_trees(chain.from_iterable(blocks_of(lines)), name):
            texts = [self.codec.text_of_tree(bank, index) for index in range(len(bank))]
            segments = [self.codec.segment(text, glossary) for text in texts]
            self._reorder(segments, bank, strict=False)
            yield segments

    def _segments(
        self, lines: Iterable[str], name: str, glossary: Glossary, trees: PathLike | None, size: int
    ) -> Iterator[list[Segment]]:
        if self.takes_trees and trees is None:
            yield from self._from_trees(lines, name, glossary)
        elif trees is not None:
            segments = [self.codec.segment(line, glossary) for line in lines]
            self._reorder(segments, read_treebank(trees, (name, len(segments))), strict=True)
            yield from batches([segments], size)
        else:
            for count, batch in enumerate(batches(blocks_of(lines), size)):
                if count == 0:
                    self.codec.check_sample(name, batch)
                yield [self.codec.segment(line, glossary) for line in batch]

    def read(
        self, lines: Iterable[str], name: str, glossary: Glossary, trees: PathLike | None, size: int
    ) -> Iterator[list[Segment]]:
        """Batches of `size` as they arrive. For preordering, lines are trees unless `trees`."""
        if trees is not None and not self.takes_trees:
            raise HieroError(
                f"this model was trained without preordering, so it has no use for {trees}; "
                "leave out the trees"
            )
        for batch in self._segments(lines, name, glossary, trees, size):
            yield list(map(self._with_known_words, batch))

    def read_one(self, text: str, glossary: Glossary) -> Segment:
        """One line, or one tree of any number of lines."""
        if not self.takes_trees:
            return self._with_known_words(self.codec.segment(text, glossary))
        found = self.read(text.split("\n"), "the input", glossary, None, 1)
        return next(chain.from_iterable(found), Segment("", []))
