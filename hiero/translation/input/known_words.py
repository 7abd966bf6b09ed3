"""Reading a word that has no rule as words that have."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

from hiero.models.grammar.source import RuleSource
from hiero.text.segments.codec import TextCodec
from hiero.text.segments.compounds import CompoundSplitter
from hiero.text.segments.segment import Sentence, Token
from hiero.text.trees.shapes import with_sizes


@dataclass(frozen=True)
class KnownWords:
    """Respells or splits the words that the rules lack.

    With `always_split`, as in the corpus, compounds are split whether or not they have a rule.
    """

    rules: RuleSource
    compounds: CompoundSplitter | None
    always_split: bool

    def _known(self, token: Token, codec: TextCodec) -> Sequence[Token]:
        has_rule = self.rules.has_rule
        if token.term or token.verbatim or has_rule(token.word):
            return [token]
        for tokens in codec.respellings(token):
            if all(has_rule(part.word) for part in tokens):
                return tokens
        if self.compounds is None:
            return [token]
        return [
            token._replace(word=word) for word in self.compounds.split_known(token.word, has_rule)
        ]

    def as_in_corpus(self, token: Token) -> Sequence[Token]:
        if token.term or token.verbatim or not (self.compounds and self.always_split):
            return [token]
        return [token._replace(word=word) for word in self.compounds.split(token.word)]

    def read(self, token: Token, codec: TextCodec) -> Sequence[Token]:
        return [known for part in self.as_in_corpus(token) for known in self._known(part, codec)]

    def read_all(self, tokens: Sequence[Token], codec: TextCodec) -> list[Token]:
        return [known for token in tokens for known in self.read(token, codec)]

    def read_sentence(self, sentence: Sentence, codec: TextCodec) -> None:
        """Replace a sentence's tokens, and keep its parse in step with them."""
        groups = [self.read(token, codec) for token in sentence.tokens]
        sentence.tokens = list(chain.from_iterable(groups))
        sentence.shape = with_sizes(sentence.shape, map(len, groups))
