"""The features by which the repairs of near matches compete with other translations."""

from collections.abc import Collection

import numpy as np

from hiero.base.arrays import STOP, Runs
from hiero.base.jit import Array
from hiero.models.lessons.ngrams import count_known, phrase_hashes
from hiero.text.segments.matches import Frame, NearMatch
from hiero.translation.features.contract import Column, Feature, OutputFeature
from hiero.translation.parts import Parts
from hiero.translation.search.candidates import Candidates


class FrameFeatures(Feature):
    """The values of a frame: a rule that keeps what a near match shares with the sentence."""

    kind, is_always_on = "rule", True
    columns = (
        Column("Frame", 0.5, "1 for the frame of a near match", needs="memory"),
        Column("FrameWords", 0.0, "the source words that it keeps", needs="memory"),
        Column("FrameDistance", -0.3, "those times 1 less the match's similarity", needs="memory"),
        Column(
            "FrameGuesses", -0.5, "its changes that the match's links do not settle", needs="memory"
        ),
        Column(
            "FrameCopies", 0.5, "the changed words that it copies, as the match did", needs="memory"
        ),
    )

    def fits(self, parts: Parts) -> bool:
        return parts.memory is not None

    def values(self, match: NearMatch, frame: Frame, length: int) -> dict[str, float]:
        """Score a frame for a sentence of `length` tokens."""
        kept = length - sum(end - start for start, end in frame.gaps)
        values = (
            1.0,
            float(kept),
            kept * (1 - match.similarity),
            float(frame.guesses),
            float(frame.copies),
        )
        return {column.name: value for column, value in zip(self.columns, values, strict=True)}


FRAME_FEATURES = FrameFeatures()


def _surplus(outputs: Runs, target: Array, places: Collection[int]) -> Array:
    """Count `NearMatch.surplus` for each output."""
    found, elsewhere = np.zeros(outputs.size), np.delete(target, list(places))
    for word in set(target[list(places)].tolist()):
        uses = outputs._replace(values=outputs.values == word).sums()
        found += np.maximum(uses - (elsewhere == word).sum(), 0)
    return found


class MatchLikeness(OutputFeature):
    """How an output compares with the near matches' translations, whether it repairs one or not."""

    is_always_on = True
    columns = tuple(
        Column(name, start, meaning, None, "memory", least, is_reward=start > 0)
        for name, start, least, meaning in (
            ("MatchNgrams", 0.2, 0.0, "its 2- to 4-grams that a near match has, times similarity²"),
            ("StaleWords", -0.3, 0.0, "its words for what only the nearest match's source has"),
            (
                "StaleKeyWords",
                -1.0,
                3.0,
                "those that are key words, and whose source has simply gone",
            ),
            (
                "Unrepaired",
                -1.0,
                0.0,
                "1 if it adds no word to that match, although the source does",
            ),
        )
    )

    def fits(self, parts: Parts) -> bool:
        return parts.memory is not None

    def values(self, parts: Parts, candidates: Candidates) -> Array:
        matches, outputs = candidates.matches, candidates.words
        if not matches:
            return np.zeros((candidates.size, len(self.columns)))
        ids, counts = parts.words.numbered(candidates.new_words), np.zeros(len(outputs.values))
        targets = [
            np.array([parts.words.id_of(word, ids) for word in one.words], int) for one in matches
        ]
        for match, target in zip(matches, targets, strict=True):
            fresh = np.where(np.isin(np.arange(len(target)), list(match.stale)), STOP, target)
            known = phrase_hashes(fresh, np.array([0, len(fresh)]))
            own = count_known(np.sort(known[known != 0]), outputs.values, outputs.offsets)
            counts = np.maximum(counts, own * match.similarity**2)
        nearest, target = matches[0], targets[0]
        own_words = outputs._replace(values=~np.isin(outputs.values, target)).sums()
        return np.column_stack(
            [
                outputs._replace(values=counts).sums(),
                _surplus(outputs, target, nearest.stale),
                _surplus(outputs, target, nearest.gone),
                (own_words == 0) * bool(nearest.added_words),
            ]
        )
