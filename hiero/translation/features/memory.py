"""The features by which the repairs of near matches compete with other translations."""

import numpy as np

from hiero.base.arrays import Runs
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
    )

    def fits(self, parts: Parts) -> bool:
        return parts.memory is not None

    def values(self, match: NearMatch, frame: Frame, length: int) -> dict[str, float]:
        """Score a frame for a sentence of `length` tokens."""
        kept = length - sum(end - start for start, end in frame.gaps)
        values = 1.0, float(kept), kept * (1 - match.similarity), float(frame.guesses)
        return {column.name: value for column, value in zip(self.columns, values, strict=True)}


FRAME_FEATURES = FrameFeatures()


class MatchNgrams(OutputFeature):
    """Its n-grams of 2 to 4 words that a near match has, each times that match's similarity²."""

    start, needs, is_always_on = 0.1, "memory", True

    def fits(self, parts: Parts) -> bool:
        return parts.memory is not None

    def values(self, parts: Parts, candidates: Candidates) -> Array:
        outputs, counts = candidates.words, np.zeros(len(candidates.words.values))
        ids = parts.words.numbered(candidates.new_words)
        for match in candidates.matches:
            target = Runs.of([[parts.words.id_of(word, ids) for word in match.words]])
            known = phrase_hashes(target.values, target.offsets)
            own = count_known(np.sort(known[known != 0]), outputs.values, outputs.offsets)
            counts = np.maximum(counts, own * match.similarity**2)
        return outputs._replace(values=counts).sums()[:, None]
