"""Reading a word that has no rule as words or parts that have."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

from hiero.models.grammar.source import RuleSource
from hiero.models.words.cutting import WordCutter
from hiero.text.segments.codec import TextCodec
from hiero.text.segments.compounds import CompoundSplitter
from hiero.text.segments.segment import Sentence, Token
from hiero.text.trees.shapes import with_sizes
from hiero.translation.guessing.guesser import Guesser


@dataclass(frozen=True)
class KnownWords:
    """Respells, splits or cuts the words that the rules lack, and guesses at those that are left.

    With `always_split`, as in the corpus, compounds are split whether or not they have a rule.
    """

    rules: RuleSource
    compounds: CompoundSplitter | None
    always_split: bool
    cutter: WordCutter | None = None
    guesser: Guesser | None = None
    max_span: int = 1  # of a rule, which must be able to cover all parts of a word

    def _with_whole(self, token: Token, parts: Sequence[str]) -> Sequence[Token]:
        """Offer the search a word's parts, and over them the word's own rules."""
        if not 1 < len(parts) <= self.max_span:
            return [token]
        first, *rest = (token._replace(word=part, whole=token, reach=0) for part in parts)
        return [first._replace(reach=len(parts)), *rest]

    def _known(self, token: Token, codec: TextCodec) -> Sequence[Token]:
        has_rule = self.rules.has_rule
        if token.term or token.verbatim or has_rule(token.word):
            return [token]
        for tokens in codec.respellings(token):
            if all(has_rule(part.word) for part in tokens):
                return tokens
        if self.cutter:
            return self._with_whole(token, self.cutter.cut(token.word))
        parts = self.compounds.split_known(token.word, has_rule) if self.compounds else [token.word]
        if self.guesser and len(parts) <= self.max_span:
            return self._with_whole(token, parts)
        return [token._replace(word=part) for part in parts]

    def as_in_corpus(self, token: Token) -> Sequence[Token]:
        """Split a token as training would. Words are not cut, so that a lesson has whole ones."""
        if token.term or token.verbatim or not (self.compounds and self.always_split):
            return [token]
        return [token._replace(word=word) for word in self.compounds.split(token.word)]

    def read(self, token: Token, codec: TextCodec) -> Sequence[Token]:
        return [known for part in self.as_in_corpus(token) for known in self._known(part, codec)]

    def read_all(self, tokens: Sequence[Token], codec: TextCodec) -> list[Token]:
        return [known for token in tokens for known in self.read(token, codec)]

    def read_edge(self, token: Token, codec: TextCodec) -> Sequence[Token]:
        """Read a word of a lattice, where no rule of its own can cover its parts."""
        parts = self.read(token, codec)
        if not any(part.whole for part in parts):
            return parts
        is_known = all(self.rules.has_rule(part.word) for part in parts)
        return [part._replace(reach=0) for part in parts] if is_known else [token]

    def read_sentence(self, sentence: Sentence, codec: TextCodec) -> None:
        """Replace a sentence's tokens, and keep its parse in step with them."""
        groups = [self.read(token, codec) for token in sentence.tokens]
        if self.guesser and not sentence.exact:
            groups = self.guesser.guessed(groups, self.rules.has_rule)
        sentence.tokens = list(chain.from_iterable(groups))
        sentence.shape = with_sizes(sentence.shape, map(len, groups))
