"""The translations that one search found, as the engine's arrays."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array
from hiero.engines.decoder import inputs, readout
from hiero.models.grammar.rule import Rule
from hiero.text.segments.matches import Frame, NearMatch
from hiero.text.segments.segment import Token, Words

FRAME_STEP = 1  # of a derivation that has a frame; only the start rule is above it


class WordRule(NamedTuple):
    """A rule that comes with a token: its copy, a guess, or one of a term's targets."""

    target: Words
    values: Mapping[str, float]  # of its features


class FrameRule(NamedTuple):
    """A near match's frame, as a rule that comes with the sentence."""

    match: NearMatch
    frame: Frame
    rule: Rule


class Candidates(NamedTuple):
    """Translations of a sentence or a lattice. The first is the choice so far."""

    tokens: list[Token]  # per arc
    arc_ends: Array
    new_words: list[str]  # the output words that no rule has; their ids follow the others'
    word_rules: list[WordRule]
    hypotheses: readout.Hypotheses
    kept_rules: Any = None  # see `RuleFinder.keep`
    matches: Sequence[NearMatch] = ()
    frame_rules: Sequence[FrameRule] = ()  # they are numbered after `word_rules`

    @property
    def size(self) -> int:
        return len(self.hypotheses.scores)

    def path(self, rank: int) -> list[int]:
        """The arcs that a candidate translates, in order."""
        found = self.hypotheses
        return sorted(Runs(found.arc_offsets, found.arcs).run(rank).tolist())

    def source(self, rank: int) -> list[Token]:
        return [self.tokens[arc] for arc in self.path(rank)]

    @property
    def frames(self) -> Array:
        """Per candidate: which of `frame_rules` it fills in. It is below 0 if there is none."""
        steps, first = self.hypotheses.steps, inputs.FIRST_WORD_RULE + len(self.word_rules)
        places = self.hypotheses.step_offsets[:-1] + FRAME_STEP
        indices: Array = -1 - steps["origin"].take(places, mode="clip") - first
        return indices

    def frame_rule(self, rank: int) -> FrameRule | None:
        index = self.frames[rank] if self.frame_rules else -1
        return self.frame_rules[index] if index >= 0 else None

    def source_words(self, rank: int) -> list[str]:
        return [word for token in self.source(rank) for word in token.words]

    @property
    def _has_one_path(self) -> bool:
        return bool(self.arc_ends[-1] == len(self.tokens))

    def sources(self, ranks: Array) -> list[Words]:
        """Spell the path that each of some candidates translates."""
        if self._has_one_path:
            return [tuple([word for token in self.tokens for word in token.words])] * len(ranks)
        return [tuple(self.source_words(rank)) for rank in ranks.tolist()]

    def by_source(self, ranks: Array) -> dict[Words, Array]:
        """Group some candidates by the path that they translate, as their places in `ranks`."""
        if self._has_one_path:
            return dict.fromkeys(self.sources(ranks[:1]), np.arange(len(ranks)))
        groups = defaultdict(list)
        for place, source in enumerate(self.sources(ranks)):
            groups[source].append(place)
        return {source: np.array(places) for source, places in groups.items()}

    @property
    def words(self) -> Runs:
        return Runs(self.hypotheses.word_offsets, self.hypotheses.words)

    def has_choice_of(self, other: "Candidates") -> bool:
        """Whether the first of another list for the same sentence has this one's first's words."""
        own, theirs = self.words.run(0), other.words.run(0)
        return (
            np.array_equal(own, theirs) and self.new_words == other.new_words[: len(self.new_words)]
        )

    def select(self, ranks: Array) -> Self:
        found = self.hypotheses
        steps, rows = Runs(found.step_offsets, found.steps), found.step_features
        selected = readout.Hypotheses(
            found.scores[ranks],
            found.features[ranks],
            *self.words.select(ranks),
            *steps.select(ranks),
            *Runs(found.arc_offsets, found.arcs).select(ranks),
            rows[steps.positions(ranks)] if len(rows) else rows,
        )
        return self._replace(hypotheses=selected)

    def with_first(self, rank: int) -> Self:
        return (
            self.select(np.array([rank, *range(rank), *range(rank + 1, self.size)]))
            if rank
            else self
        )

    def head(self, count: int) -> Self:
        return self.select(np.arange(count)) if count < self.size else self
