"""A rule feature. Rules that add or drop many words often come from wrong links."""

import hiero


def count_words(side):
    """A rule's side holds words and gaps."""
    return sum(isinstance(symbol, str) for symbol in side)


class LengthDifference(hiero.RuleFeature):
    """How many words one side of a rule has more than the other."""

    start = -0.1  # its weight before tuning

    def score(self, rule):
        return abs(count_words(rule.source) - count_words(rule.target))
