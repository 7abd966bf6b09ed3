"""The features by which the repairs of near matches compete with other translations."""

import numpy as np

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


class MatchLikeness(OutputFeature):
    """How like the near matches' translations an output is, whether it repairs one or not."""

    is_always_on = True
    columns = (
        Column(
            "MatchNgrams",
            0.2,
            "its n-grams of 2 to 4 words that a near match has, times that match's similarity²",
            needs="memory",
        ),
        Column(
            "Unrepaired",
            -1.0,
            "1 if the source has words that its nearest match lacks, but the output has none",
            needs="memory",
        ),
    )

    def fits(self, parts: Parts) -> bool:
        return parts.memory is not None

    def values(self, parts: Parts, candidates: Candidates) -> Array:
        values, outputs = np.zeros((candidates.size, 2)), candidates.words
        if not candidates.matches:
            return values
        ids, counts = parts.words.numbered(candidates.new_words), np.zeros(len(outputs.values))
        targets = [
            [parts.words.id_of(word, ids) for word in one.words] for one in candidates.matches
        ]
        for match, target in zip(candidates.matches, targets, strict=True):
            known = phrase_hashes(np.array(target), np.array([0, len(target)]))
            own = count_known(np.sort(known[known != 0]), outputs.values, outputs.offsets)
            counts = np.maximum(counts, own * match.similarity**2)
        values[:, 0] = outputs._replace(values=counts).sums()
        if candidates.matches[0].added_words:
            is_own = ~np.isin(outputs.values, targets[0])
            values[:, 1] = outputs._replace(values=is_own).sums() == 0
        return values
