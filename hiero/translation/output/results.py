"""A segment's translations. Words and derivations are built only when asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import overload

import numpy as np

from hiero.text.segments.draft import Note
from hiero.text.segments.segment import OutputWord, Segment
from hiero.translation.output.compounds import with_compounds
from hiero.translation.output.derivation import Derivation, build_derivation, joining_rule
from hiero.translation.output.guess_notes import guess_notes
from hiero.translation.output.output_tree import output_tree
from hiero.translation.output.word_links import in_argument_order, linked_words
from hiero.translation.search.candidates import Candidates
from hiero.translation.search.dead_end import DeadEnd
from hiero.translation.system import System


@dataclass(frozen=True)
class Translation:
    """One output. `score` is the dot product of the weights and `features`."""

    words: tuple[str, ...]
    score: float
    features: dict[str, float]  # those that are not 0
    _origin: tuple["KBest", int] = field(repr=False, compare=False)

    @property
    def text(self) -> str:
        return " ".join(self.words)

    @cached_property
    def source(self) -> tuple[str, ...]:
        """The words that it translates: of a lattice, those of the path taken."""
        kbest, rank = self._origin
        tokens = (
            kbest.searches[0].source(rank) if kbest.segment.is_lattice else kbest.segment.tokens
        )
        groups = (token.words if token.term else (token.spelling,) for token in tokens)
        return tuple(word for group in groups for word in group)

    @cached_property
    def derivation(self) -> Derivation:
        """The rules that made it. Those of a line's several sentences hang from one root."""
        kbest, rank = self._origin
        return kbest.derivation(rank)

    @property
    def tree(self) -> str:
        """The output's parse in Penn brackets, as its rules build it."""
        traits = self._origin[0].system.rules.traits
        return output_tree(self.derivation, self.words, traits.builds_dependencies)

    @cached_property
    def alignment(self) -> list[tuple[int, int]]:
        """Links from source positions to output positions."""
        return sorted(
            (node.source_positions()[i], position)
            for position, (node, place) in enumerate(self.derivation.target_leaves())
            for i, j in node.rule.links
            if j == place
        )


class KBest(Sequence[Translation]):
    """A segment's translations: the chosen one, then the others by score.

    `searches` has the candidates of each sentence, or of each part of a very long one. Every
    translation but the first departs from the choice in one of them. If one has no derivation,
    the list is that of an empty line, and `dead_end` says why.
    """

    def __init__(
        self, system: System, segment: Segment, answers: Sequence[Candidates | DeadEnd], count: int
    ) -> None:
        searches = [answer for answer in answers if isinstance(answer, Candidates)]
        self.dead_end = next((answer for answer in answers if isinstance(answer, DeadEnd)), None)
        if self.dead_end:
            segment, searches = Segment(segment.text, []), []
        self.is_blank = bool(self.dead_end or segment.too_long)
        self.system, self.segment, self.searches = system, segment, searches
        if len(searches) == 1:  # the usual case, and much the faster
            found = searches[0].hypotheses
            self.scores, self.features = found.scores, found.features
            self._departures = [(0, rank) for rank in range(len(found.scores))]
            return
        lists = [search.hypotheses for search in searches]
        rivals = [
            (at, rank) for at, search in enumerate(searches) for rank in range(1, search.size)
        ]
        rivals.sort(key=lambda rival: lists[rival[0]].scores[0] - lists[rival[0]].scores[rival[1]])
        self._departures = [(0, 0), *rivals[: count - 1]]
        self.scores = np.zeros(len(self._departures))
        self.features = np.zeros((len(self._departures), len(system.features.names)))
        for found in lists:
            self.scores += found.scores[0]
            self.features += found.features[0]
        for row, (at, rank) in enumerate(self._departures[1:], 1):
            self.scores[row] += lists[at].scores[rank] - lists[at].scores[0]
            self.features[row] += lists[at].features[rank] - lists[at].features[0]

    def _ranks(self, rank: int) -> list[int]:
        """Which candidate of each search makes up a translation."""
        departing, own_rank = self._departures[rank]
        return [own_rank if at == departing else 0 for at in range(len(self.searches))]

    @cached_property
    def word_lists(self) -> list[list[str]]:
        """Each translation's words as the rules wrote them, with symbols for verbatim text."""
        spelled = [self.system.parts.words.spell(one.words, one.new_words) for one in self.searches]
        if len(spelled) == 1:
            return spelled[0]
        return [
            [word for at, own in enumerate(self._ranks(rank)) for word in spelled[at][own]]
            for rank in range(len(self))
        ]

    def outputs(self, rank: int) -> list[list[OutputWord]]:
        """A translation's words with their links, sentence by sentence."""
        chosen = zip(self.searches, self._ranks(rank), strict=True)
        outputs, compounding = [], self.system.parts.compounding
        for sentence in self.segment.sentences:
            words: list[OutputWord] = []
            covered = 0
            while covered < len(sentence.tokens):
                search, own_rank = next(chosen)
                words += linked_words(self.system.rules, search, own_rank)
                covered += len(sentence.tokens if sentence.arcs else search.tokens)
            words = in_argument_order(words)
            outputs.append(with_compounds(words, compounding) if compounding else words)
        return outputs

    def guess_notes(self, outputs: Sequence[Sequence[OutputWord]]) -> list[Note]:
        """Describe the guesses in one translation's `outputs`."""
        parts, line = self.system.parts, self.segment.text
        found = zip(self.segment.sentences, outputs, strict=True)
        notes = (
            note for one, words in found for note in guess_notes(parts, line, one.tokens, words)
        )
        return list(dict.fromkeys(notes))

    def neural_scores(self, rank: int) -> list[tuple[str, float]]:
        """The parts of a translation's feature `neural`: one for each word and sentence end."""
        if not (features := self.system.features).word_by_word:
            return []
        found: list[tuple[str, float]] = []
        for search, own_rank in zip(self.searches, self._ranks(rank), strict=True):
            words = linked_words(self.system.rules, search, own_rank)
            scores = features.word_scores(
                search.source_words(own_rank), [word.word for word in words]
            )
            found += zip([*(word.spelling for word in words), "</s>"], scores, strict=True)
        return found

    def derivation(self, rank: int) -> Derivation:
        roots: list[Derivation] = []
        end = 0
        for search, own_rank in zip(self.searches, self._ranks(rank), strict=True):
            roots.append(build_derivation(self.system.rules, search, own_rank, end))
            end = roots[-1].end
        if len(roots) == 1:
            return roots[0]
        return Derivation(joining_rule(len(roots)), 0, end, tuple(roots))

    def step_features(self, rank: int) -> list[dict[str, float]]:
        """The values of each node of `derivation(rank).walk()`, if the search listed `by_step`."""
        rows: list[list[float]] = [] if len(self.searches) == 1 else [[]]
        for search, own in zip(self.searches, self._ranks(rank), strict=True):
            first, end = search.hypotheses.step_offsets[own : own + 2]
            rows += search.hypotheses.step_features[first:end].tolist()
        return list(map(self.system.features.by_name, rows))

    def __len__(self) -> int:
        return len(self.scores)

    @overload
    def __getitem__(self, index: int) -> Translation: ...
    @overload
    def __getitem__(self, index: slice) -> list[Translation]: ...
    def __getitem__(self, index: int | slice) -> Translation | list[Translation]:
        rank = range(len(self))[index]
        if isinstance(rank, range):
            return [self[at] for at in rank]
        features = self.system.features.by_name(self.features[rank].tolist())
        words = self.word_lists[rank]
        if any(token.verbatim for token in self.segment.tokens):
            words = [word.spelling for output in self.outputs(rank) for word in output]
        return Translation(tuple(words), float(self.scores[rank]), features, (self, rank))
