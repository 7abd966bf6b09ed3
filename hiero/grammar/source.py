"""What the translator asks of a source of rules. A stored grammar is one."""

from collections.abc import Sequence
from typing import Protocol

from hiero.engines.decoder import inputs
from hiero.errors import HieroError
from hiero.grammar.rule import Gap, Rule


class RuleSource(Protocol):
    features: list[str]  # the names of the columns of `trie.features`
    max_unary: int  # the longest chain of unary rules over one span
    trie: inputs.RuleTrie  # the rules as the search reads them

    @property
    def source_ids(self) -> dict[str, int]: ...

    @property
    def target_words(self) -> list[str]: ...

    @property
    def target_ids(self) -> dict[str, int]: ...

    def find(self, source: Sequence[str | Gap]) -> range:
        """The numbers of the rules with exactly this source side."""

    def rule(self, index: int, source: tuple[str | Gap, ...]) -> Rule:
        """Rule number `index`, whose source side the caller has followed to it."""

    def damaged(self) -> HieroError:
        """What to tell the user when the search finds `trie` broken."""
