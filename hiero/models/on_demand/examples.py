"""The places where a rule occurs in a text."""

from collections.abc import Iterator

import numpy as np

from hiero.base.jit import Array
from hiero.engines.extract import corpus as indexed
from hiero.engines.extract.chiang import occurrences, spelling
from hiero.engines.extract.on_demand import patterns, suffixes, targeted

_AT_ONCE = 500  # matches; most rules need no more to show a few examples


def _padded(side: Array, width: int) -> Array:
    return np.pad(side, (0, width - len(side)), constant_values=spelling.PADDING)


def _matches(array: suffixes.SuffixArray, limits: occurrences.Limits, source: Array) -> Array:
    """The sorted positions where a source side matches, even if its words are frequent."""
    array = array._replace(frequent=len(array.tokens))
    size = limits.max_symbols * (limits.max_gaps + 1) + 3
    found = patterns.new_patterns(size, 2 * len(source) * len(array.tokens), limits)
    entry = found.entries[patterns.pattern_of((array, array), limits, found, source)]
    return np.sort(found.matches[entry["first_match"][0] : entry["end_match"][0]])


def occurrences_of(
    text: tuple[indexed.Corpus, suffixes.SuffixArray],
    limits: occurrences.Limits,
    source: Array,
    target: Array,
    backwards: bool,
) -> Iterator[np.void]:
    """Yield a rule's occurrences in a text. `target` numbers its gaps as a stored grammar does."""
    corpus, matches = text[0], _matches(text[1], limits, source)
    sides = _padded(source, limits.max_symbols)[None]
    wanted = _padded(np.maximum(target, spelling.GAP), limits.max_phrase)
    swapped = target[target < 0].tolist() == [-2, -1]
    step = -1 if backwards else 1
    for start in range(0, len(matches), _AT_ONCE)[::step]:
        bounds = np.array([start]), np.array([start + _AT_ONCE])
        found = targeted.extract_sides(corpus, limits, sides, (matches, *bounds)).occurrences
        is_same = (spelling.spelled(corpus, limits, found, by_source=False) == wanted).all(axis=1)
        yield from found[is_same & (found["swapped"] == swapped)][::step]


def sentence_with_match(
    side: indexed.Side, extent: np.void
) -> tuple[int, list[int], tuple[int, ...]]:
    """Find the pair of one side of an occurrence, its words, and where the rule's are."""
    start = int(extent["start"])
    pair = int(np.searchsorted(side.offsets, start, "right")) - 1
    first, end = side.offsets[pair : pair + 2].tolist()
    gaps = zip(extent["gap_starts"].tolist(), extent["gap_lengths"].tolist(), strict=True)
    in_gaps = {at for gap, length in gaps for at in range(gap, gap + length)}
    match = tuple(start - first + at for at in range(extent["length"]) if at not in in_gaps)
    return pair, side.tokens["word"][first:end].tolist(), match
