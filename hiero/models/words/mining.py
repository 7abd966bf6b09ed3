"""Finding the transliterations among linked words, with no example to start from.

As in Sajjad, Fraser and Schmid (2012), a pair of words comes from one of two models. One writes
both at once, in *steps* of a letter on either side or on both. The other writes each by itself.
EM learns the steps, and how much of the list each model explains. Unlike theirs, it starts from
the letters' names in Unicode, without which a short list leads it astray.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array, allocating_kernel
from hiero.text.corpus.links import Link
from hiero.text.corpus.vocabulary import Vocabulary

_ROUNDS = 25
_NO_LETTER = 0
_SYLLABLE = re.compile("SYLLAB|^(CHEROKEE|HIRAGANA|KATAKANA) (SMALL )?LETTER")
_ALIKE, _UNLIKE, _SKIPPED = 1.0, 0.02, 0.25  # the counts that each kind of step always has
_DISCOUNT = 0.5  # of each step's count, or a chance pair would vouch for itself
_FIRST_SHARE = 0.1


class MinedPair(NamedTuple):
    source: str
    target: str
    links: list[Link]  # between their letters


@allocating_kernel
def _paths(steps: Array, source: Array, target: Array, is_best: bool) -> Array:
    """Per two prefixes: the probability of writing them, in all ways or in the best one."""
    table = np.zeros((len(source) + 1, len(target) + 1))
    table[0, 0] = 1.0
    for i in range(len(source) + 1):
        for j in range(0 if i else 1, len(target) + 1):
            down = table[i - 1, j] * steps[source[i - 1], _NO_LETTER] if i else 0.0
            right = table[i, j - 1] * steps[_NO_LETTER, target[j - 1]] if j else 0.0
            both = table[i - 1, j - 1] * steps[source[i - 1], target[j - 1]] if i and j else 0.0
            table[i, j] = max(down, right, both) if is_best else down + right + both
    return table


@allocating_kernel
def expected_steps(
    steps: Array, sources: Runs, targets: Runs, rivals: Array
) -> tuple[Array, Array]:
    """Run the E step. Returns the steps' counts, and each pair's chance to be a transliteration.

    `rivals` has each pair's probability under the other model, times the odds of that model.
    """
    counts, chances = np.zeros_like(steps), np.zeros(len(rivals))
    for pair in range(len(rivals)):
        source = sources.values[sources.offsets[pair] : sources.offsets[pair + 1]]
        target = targets.values[targets.offsets[pair] : targets.offsets[pair + 1]]
        before = _paths(steps, source, target, False)
        after = _paths(steps, source[::-1].copy(), target[::-1].copy(), False)[::-1, ::-1]
        total = before[-1, -1] + rivals[pair]
        chances[pair] = before[-1, -1] / total
        for i in range(len(source) + 1):
            for j in range(len(target) + 1):
                share = before[i, j] / total
                if i < len(source):
                    counts[source[i], _NO_LETTER] += share * after[i + 1, j]
                if j < len(target):
                    counts[_NO_LETTER, target[j]] += share * after[i, j + 1]
                if i < len(source) and j < len(target):
                    counts[source[i], target[j]] += share * after[i + 1, j + 1]
    return counts * steps, chances


def _best_links(steps: Array, source: Array, target: Array) -> list[Link]:
    table, links, i, j = _paths(steps, source, target, True), [], len(source), len(target)
    while i and j:
        if table[i, j] == table[i - 1, j - 1] * steps[source[i - 1], target[j - 1]]:
            links.append((i := i - 1, j := j - 1))
        elif table[i, j] == table[i - 1, j] * steps[source[i - 1], _NO_LETTER]:
            i -= 1
        else:
            j -= 1
    return links[::-1]


def _sound(letter: str) -> str:
    """Guess a letter's sound from its name in Unicode, as KA from DEVANAGARI LETTER KA."""
    return unicodedata.name(letter, "?").partition(" WITH ")[0].split()[-1]


@cache
def _units(letter: str) -> str:
    """Spell out a letter that stands for a whole syllable, since a step takes only one sound."""
    return _sound(letter).lower() if _SYLLABLE.search(unicodedata.name(letter, "")) else letter


class _Words(NamedTuple):
    """One side of the pairs."""

    units: Runs  # numbered from 1
    chances: Array  # of each word, unit by unit
    initials: list[str]  # of each unit's sound


def _encoded(words: Sequence[str]) -> _Words:
    ids = Vocabulary({"": _NO_LETTER})
    units = Runs.of([[ids[unit] for letter in word for unit in _units(letter)] for word in words])
    shares = np.bincount(units.values)[units.values] / len(units.values)
    initials = [_sound(unit)[0] for unit in list(ids)[1:]]
    return _Words(units, np.exp(units._replace(values=np.log(shares)).sums()), initials)


def _mined(pair: tuple[str, str], links: list[Link]) -> MinedPair:
    """Turn links between units into links between letters."""
    first, second = ([at for at, one in enumerate(word) for _ in _units(one)] for word in pair)
    return MinedPair(*pair, sorted({(first[i], second[j]) for i, j in links}))


def mine(pairs: Sequence[tuple[str, str]]) -> list[MinedPair]:
    """Keep the pairs that are more likely to be transliterations than not."""
    source, target = map(_encoded, zip(*pairs, strict=True))
    hints = np.full((len(source.initials) + 1, len(target.initials) + 1), _SKIPPED)
    hints[1:, 1:] = np.where(np.equal.outer(source.initials, target.initials), _ALIKE, _UNLIKE)
    counts, share = np.zeros_like(hints), _FIRST_SHARE
    for _ in range(_ROUNDS):
        steps = np.maximum(counts - _DISCOUNT, 0) + hints
        steps /= steps.sum()
        rivals = source.chances * target.chances * (1 / share - 1)
        counts, chances = expected_steps(steps, source.units, target.units, rivals)
        share = np.clip(chances.mean(), 1e-6, 1 - 1e-6)
    return [
        _mined(pairs[at], _best_links(steps, source.units.run(at), target.units.run(at)))
        for at in np.flatnonzero(chances > 0.5).tolist()
    ]
