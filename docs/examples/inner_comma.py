"""A span feature. A comma often ends a clause, so rules should rarely reach across one."""

import numpy as np

import hiero


class InnerComma(hiero.SpanFeature):
    """1 for a rule whose span has a comma inside it."""

    start = -0.1

    def score(self, words):
        values = np.zeros((len(words) + 1, len(words) + 1))  # [start, end]
        for position, word in enumerate(words):
            if word == ",":
                values[:position, position + 2 :] = 1
        return values
