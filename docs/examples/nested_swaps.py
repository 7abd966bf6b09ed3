"""A compiled feature with state. An item's state is 1 if its top rule swaps its gaps."""

from typing import NamedTuple

from hiero.engines.decoder import scorers
from hiero.translation.features.contract import CompiledFeature, SentenceContext


class _NestedSwapCounter(NamedTuple):
    column: int
    slot: int

    def score_rule(self, rule: scorers.RuleView, tally: scorers.Tally) -> scorers.Tally:
        rule.states[self.slot] = len(rule.gaps) > 0 and rule.gaps[0].tail != 0
        return tally

    def score_tail(self, tail: scorers.TailView, tally: scorers.Tally) -> scorers.Tally:
        return scorers.add(tally, self.column, tail.edge.states[self.slot] * tail.states[self.slot])


class NestedSwaps(CompiledFeature):
    """How often a rule that swaps its gaps fills a gap of another that does."""

    start, switch, slots = -0.5, "nested-swaps", 1

    def scorer(self, context: SentenceContext, column: int, slot: int) -> _NestedSwapCounter:
        return _NestedSwapCounter(column, slot)
