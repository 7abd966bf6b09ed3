"""An output feature. No single rule can see how long the whole translation is."""

import math

import hiero


class LengthRatio(hiero.OutputFeature):
    """How far the output's length is from the source's, as the log of their ratio."""

    start = -0.5
    candidates = 100  # how many of the search's best translations it chooses among

    def score(self, source, outputs):
        return [abs(math.log((len(output) + 1) / (len(source) + 1))) for output in outputs]
