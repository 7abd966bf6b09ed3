"""The reordering costs of phrase-based translation: distortion, and lexicalised orientations.

Both judge how S -> <S X, S X> places a phrase after the one before it. `decoder/stacks.py` lets
that rule jump, and `hiero/models/word_order/orientations.py` has the table.
"""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, inline, wide
from hiero.engines.decoder import inputs, scorers
from hiero.engines.extract import corpus
from hiero.models.word_order import orientations
from hiero.models.word_order.orientations import BASE, DISCONTINUOUS, MONOTONE, NEXT, PREVIOUS, SWAP
from hiero.translation.features.contract import Column, CompiledFeature, SentenceContext

# An item's state tells of its latest phrase: its row in the table plus 1, its start and its end.
_POSITION_BITS = 12
_NO_HASHES = corpus.read_only(np.zeros(0, np.uint64))
_NO_TABLE = orientations.OrientationTable(
    _NO_HASHES, corpus.read_only(np.zeros((0, 6), np.float32))
)


@inline
def _unsigned(value: int) -> np.uint64:
    """States and helpers' arguments are signed, but only unsigned products may overflow."""
    return np.int64(value).view(np.uint64)


@inline
def _row_of(keys: Array, signed_key: int) -> int:
    low, count, key = 0, len(keys), _unsigned(signed_key)
    while count > 1:
        half = count >> 1
        low += half if keys[low + half] <= key else 0
        count -= half
    return low if keys[low] == key else inputs.NONE


@inline
def _phrase(state: int) -> tuple[int, int, int]:
    mask = (1 << _POSITION_BITS) - 1
    return (state >> 2 * _POSITION_BITS) - 1, state >> _POSITION_BITS & mask, state & mask


class _PhraseOrderScorer(NamedTuple):
    table: orientations.OrientationTable
    sources: Array  # the hash of each token
    targets: Array  # and of each of the grammar's target words
    column: int
    slot: int

    def score_rule(self, rule: scorers.RuleView, tally: scorers.Tally) -> scorers.Tally:
        """A rule's state is the part of its key that its target words make; 0 if it has no key."""
        key = np.uint64(0)
        for symbol in rule.target:
            if rule.origin < 0 or not 0 <= symbol < len(self.targets):
                return tally
            key = key * BASE + self.targets[symbol]
        rule.states[self.slot] = wide(key)
        return tally

    def score_span(self, edge: scorers.EdgeView, tally: scorers.Tally) -> scorers.Tally:
        if inputs.builds_prefix(edge.origin):
            start, _, _, before = scorers.matched_from_right(edge, edge.dot)
            latest = 0 if before == inputs.NONE else scorers.matched_from_right(edge, before)[1]
            return scorers.add(tally, self.column, -abs(start - latest))
        if len(self.table.keys):
            key = _unsigned(edge.states[self.slot])
            for source in self.sources[edge.start : edge.end]:
                key = key * BASE + source
            row = _row_of(self.table.keys, wide(key)) + 1
            edge.states[self.slot] = (
                row << _POSITION_BITS | edge.start
            ) << _POSITION_BITS | edge.end
        return tally

    def score_tail(self, tail: scorers.TailView, tally: scorers.Tally) -> scorers.Tally:
        edge, scores = tail.edge, self.table.scores
        if not inputs.builds_prefix(edge.origin):
            return tally
        before, first, latest = _phrase(edge.states[self.slot])
        row, start, end = _phrase(tail.states[self.slot])
        edge.states[self.slot] = tail.states[self.slot]
        if tail.gap.tail == edge.arity - 1:  # the phrase, and not the S before it
            kind = MONOTONE if start == latest else SWAP if end == first else DISCONTINUOUS
            for own, column in ((row, PREVIOUS + kind), (before, NEXT + kind)):
                if own != inputs.NONE:
                    tally = scorers.add(tally, self.column + 1 + column, scores[own, column])
        return tally


class PhraseOrder(CompiledFeature):
    """The distance of each jump between phrases, and the six scores of their orientations."""

    columns = (
        Column("Distortion", 0.15, "−1 for each source word that glue jumps over", None, "jumps"),
        *(
            Column(
                f"{direction.title()}{kind.title()}",
                0.3,
                f"log10 probability of a phrase's orientation to the {direction}, if {kind}",
                "lexicalized",
                "orientations",
            )
            for direction in ("previous", "next")
            for kind in ("monotone", "swap", "discontinuous")
        ),
    )
    slots = 1

    def scorer(self, context: SentenceContext, column: int, slot: int) -> _PhraseOrderScorer:
        table, source = context.parts.orientations, context.source
        if table is None or source.graph.is_lattice:
            return _PhraseOrderScorer(_NO_TABLE, _NO_HASHES, _NO_HASHES, column, slot)
        words = context.parts.rules.target_words
        targets = context.memory.of(self, lambda _: orientations.word_hashes(words, b"target"))
        sources = orientations.word_hashes((token.word for token in source.tokens), b"source")
        return _PhraseOrderScorer(table, sources, targets, column, slot)
