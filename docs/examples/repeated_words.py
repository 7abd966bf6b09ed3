"""An output feature. No rule can see that another has written the same word."""

import hiero


def count_repeats(words):
    return len(words) - len(set(words))


class RepeatedWords(hiero.OutputFeature):
    """How many more words the output repeats than the source does."""

    start = -0.5
    candidates = 100  # how many of the search's best translations it chooses among

    def score(self, source, outputs):
        allowed = count_repeats(source)
        return [max(count_repeats(output) - allowed, 0) for output in outputs]
