"""The HMM alignment model (Vogel, Ney and Tillmann 1996) of one pair, with given parameters."""

import numpy as np

from hiero.base.jit import Array

_REACH = 12  # longer jumps share one probability
_SAMPLE = 100_000  # words


def jump_probabilities(tokens: Array) -> Array:
    """The probability of each jump, from -_REACH to _REACH.

    A jump is how far a word's link is from that of the linked word before it.
    """
    sample = tokens[:_SAMPLE]
    jumps = np.diff(sample["first_link"][sample["links"] != 0].astype(np.int64))
    seen = np.bincount(np.clip(jumps, -_REACH, _REACH) + _REACH, minlength=2 * _REACH + 1)
    counts = seen + 10 * 0.7 ** np.abs(np.arange(-_REACH, _REACH + 1) - 1)  # for a tiny corpus
    counts[[0, -1]] /= _REACH / 2
    return counts / counts.sum()  # type: ignore[no-any-return]


def link_posteriors(emissions: Array, unlinked: Array, jumps: Array) -> Array:
    """The posterior of each link, as [given word, made word], by the forward-backward algorithm.

    `emissions` has the same shape. `unlinked` is each made word's probability of having no link;
    the position then stays where it was.
    """
    given, made = emissions.shape
    places = np.arange(-1, given + 1)  # with one before the sentence and one after it
    moves = jumps[np.clip(places - places[:, None], -_REACH, _REACH) + _REACH]
    emissions = np.pad(emissions, ((1, 1), (0, 0)))
    forward, linked = np.zeros((made + 1, len(places))), np.zeros((made, len(places)))
    forward[0, 0] = 1
    for word in range(made):
        linked[word] = forward[word] @ moves * emissions[:, word]
        total = linked[word] + forward[word] * unlinked[word]
        forward[word + 1], linked[word] = total / total.sum(), linked[word] / total.sum()
    backward = moves[:, -1]
    for word in reversed(range(made)):
        backward = backward / (forward[word + 1] @ backward)
        linked[word] *= backward
        backward = moves @ (emissions[:, word] * backward) + unlinked[word] * backward
    return linked[:, 1:-1].T
