"""What the translator asks of a source of rules: a stored grammar, or an indexed corpus."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from hiero.base.arrays import Runs
from hiero.base.errors import HieroError
from hiero.base.jit import Array
from hiero.engines.decoder import inputs, word_graph
from hiero.models.grammar.layout import GrammarTraits
from hiero.models.grammar.rule import Example, Gap, Rule
from hiero.text.trees.shapes import Shape

# Rules that are made as needed take memory to keep, which pays only where sentences come again.
FEW_RULES, MANY_RULES = 1 << 16, 1 << 21


class SourceWords(NamedTuple):
    words: Sequence[str | None]  # per arc; no rule matches one that is None
    graph: word_graph.WordGraph
    shape: Shape = ()  # of the sentence's parse


class Numbering:
    """Stands for one way of numbering rules. While it stays the same, a rule keeps its number."""


class SentenceRules(NamedTuple):
    """At least the rules that match one sentence, as the search reads them."""

    trie: inputs.RuleTrie
    words: list[int]  # per arc
    new_words: dict[str, int]  # target words of the rules that `RuleSource.target_ids` lacks
    numbering: Numbering
    links: Runs  # per rule: rows of a source symbol's place and a target symbol's
    marks: Sequence[int] = ()  # the trie's symbols for the parse's shape, if rules match trees


class RuleFinder(Protocol):
    """One thread's way to the rules."""

    def find(self, sentences: Sequence[SourceWords]) -> list[SentenceRules]:
        """Find the rules of some sentences at once. They last until the next call."""

    def keep(self, numbers: Array | None) -> Any:
        """Copy what `RuleSource.rule` needs to show these rules later, in any process.

        Without numbers it serves for all rules, but only until the next call of `find`.
        """


class RuleSource(Protocol):
    features: list[str]  # the names of the columns of `RuleTrie.features`
    traits: GrammarTraits
    kept_rules: int  # how many a thread should keep ready: `FEW_RULES` or `MANY_RULES`

    @property
    def label_names(self) -> list[str]: ...

    @property
    def target_words(self) -> list[str]: ...

    @property
    def target_ids(self) -> dict[str, int]: ...

    def new_finder(self) -> RuleFinder: ...

    def has_rule(self, word: str) -> bool:
        """Whether the word can be translated by itself."""

    def rules_of(self, source: tuple[str | Gap, ...]) -> list[Rule]:
        """The rules with exactly this source side."""

    def rule(self, number: int, source: tuple[str | Gap, ...], kept: Any) -> Rule:
        """A rule that the search used for that source side. `kept` is from `RuleFinder.keep`."""

    def examples(self, rule: Rule, limit: int) -> list[Example]:
        """Sentence pairs that the rule comes from, if they are known."""

    def damaged(self) -> HieroError:
        """What to tell the user when the search finds a trie broken."""
