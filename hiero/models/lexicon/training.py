"""Learning the lexicon from an aligned corpus.

A stem is predicted only from those that it is linked to, or often comes with. That keeps training
linear in the corpus. Links alone would not do: an aligner ties "cannot" to "kann", not to "nicht".
"""

from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hiero.base.arrays import Runs, distinct
from hiero.base.jit import Array
from hiero.base.lines import Lines, PathLike
from hiero.models.array_files import packed_words
from hiero.models.lexicon.regression import associates, fit
from hiero.models.lexicon.tables import (
    LEVELS,
    LEXICON,
    NO_STEM,
    USUAL_BITS,
    Judged,
    LexiconFile,
    StemPairs,
    stem_of,
)
from hiero.text.corpus.links import read_links
from hiero.text.corpus.vocabulary import Vocabulary

_LEAST_USES = 5  # of a stem that gets a regression
_LEAST_LINK_SHARE = 0.01  # of a stem's uses; rarer links of a frequent stem are mostly mistakes
_OFTEN = 0.25  # of a stem's uses
_MAIN_SHARE = 0.1  # of a stem's uses that are linked to one of its main partners
_FIRST_EPOCHS, _EPOCHS, _L2 = 2, 4, 0.1

# A key stem is in between these shares of the pairs; one in more of them, such as "a", says little.
_KEY_SHARES = 0.02, 0.6
_KEY_BITS, _CLEAR_EVIDENCE = 4, 1.0  # in 15 of its 16 uses it has this much evidence
_MOST_MISSES = 0.3  # of a needed stem, for each of its uses
_LOW = 2**32 - 1
_MARGIN = 0.5  # evidence this close to that of real pairs is no surprise
_ENOUGH = 0.6  # nor is this share of their median, however regular a corpus is


class _Side(NamedTuple):
    stems: list[str]  # the most frequent first
    usual_words: dict[str, str]  # per stem: its most frequent word
    uses: Array  # per stem
    text: Runs  # each word's stem, or NO_STEM
    sets: Runs  # each sentence's distinct stems

    @property
    def judged(self) -> int:
        return int((self.uses >= _LEAST_USES).sum())


def _owners(runs: Runs) -> Array:
    return np.repeat(np.arange(runs.size), runs.lengths)


def _distinct(text: Runs) -> Runs:
    keys = distinct((_owners(text) << 32 | text.values)[text.values != NO_STEM])
    return Runs(np.searchsorted(keys, np.arange(text.size + 1) << 32), keys.astype(np.int32))


def _side(path: PathLike) -> _Side:
    words, uses = Vocabulary(), Counter[str]()
    text = words.encode(Lines(path))
    counted = sorted(zip(np.bincount(text.words).tolist(), words, strict=True))
    for count, word in counted:
        uses[stem_of(word)] += count
    del uses[""]
    ids = {stem: at for at, (stem, _) in enumerate(uses.most_common())}
    of_words = np.array([ids.get(stem_of(word), NO_STEM) for word in words], np.int32)
    stems = Runs(text.offsets, of_words[text.words])
    usual = {stem_of(word): word for _, word in counted}
    return _Side(
        list(ids), usual, np.array([uses[stem] for stem in ids], int), stems, _distinct(stems)
    )


def _limits(stems: Array, evidence: Array, size: int) -> Array:
    """Find `Judged.limits`, from the evidence that each use of a stem had."""
    ordered = np.append(evidence[np.lexsort([evidence, stems])], -np.inf)
    counts = np.bincount(stems, minlength=size)[:size]
    ranks = ((counts[:, None] + 2) >> np.arange(1, LEVELS + 1)) - 1
    places = np.where(ranks >= 0, (np.cumsum(counts) - counts)[:, None] + ranks, -1)
    limits: Array = (ordered[places] - _MARGIN).astype(np.float32)
    limits[:, USUAL_BITS:] = np.minimum(
        limits[:, USUAL_BITS:], _ENOUGH * np.maximum(limits[:, :1], 0)
    )
    return limits


def _regressions(
    given: _Side, predicted: _Side, linked: tuple[Array, Array]
) -> tuple[Array, Array, Judged]:
    """Learn to predict one side. `linked` has the given and the predicted stem of each link.

    Returns the pairs that have weights, as `given << 32 | predicted`, and those weights.
    """
    size, count, stems = predicted.judged, given.sets.size, np.arange(len(given.stems) + 1)
    keys, links = np.unique(linked[0].astype(np.int64) << 32 | linked[1], return_counts=True)
    keys, links = keys[keys & _LOW < size], links[keys & _LOW < size]
    by_stem, uses = np.argsort(given.sets.values), np.bincount(predicted.sets.values)[:size]
    pairs_with = Runs(given.sets.values[by_stem].searchsorted(stems), _owners(given.sets)[by_stem])
    main = keys[links >= _MAIN_SHARE * predicted.uses[keys & _LOW]]
    shares = links / given.uses[keys >> 32], links / predicted.uses[keys & _LOW]
    usual = keys[(shares[0] >= 2 * _OFTEN) | (shares[1] >= _OFTEN)]
    keys = keys[links >= _LEAST_LINK_SHARE * given.uses[keys >> 32]]
    keys = distinct(np.concatenate([main, keys, associates(pairs_with, predicted.sets, uses)]))
    biases, weights, random = (
        np.log(uses / count) - 1,
        np.zeros(len(keys)),
        np.random.default_rng(0),
    )
    # A stem's main partners come first, or words that merely go with those would share in it.
    for active, epochs in ((main, _FIRST_EPOCHS), (keys, _EPOCHS)):
        features, places = (
            Runs(active.searchsorted(stems << 32), active & _LOW),
            keys.searchsorted(active),
        )
        order, own = (
            np.concatenate([random.permutation(count) for _ in range(epochs)]),
            weights[places],
        )
        evidence, misses = fit(
            given.sets, predicted.sets, features, _L2 / given.uses, (biases, own), order
        )
        weights[places] = own
    limits = _limits(predicted.sets.values, evidence, size)
    # A usual translation is no surprise by itself, even if it is rare or seldom comes alone.
    places = keys.searchsorted(usual)
    weights[places] = np.maximum(weights[places], limits[usual & _LOW, USUAL_BITS] + _MARGIN)
    is_frequent = (uses >= _KEY_SHARES[0] * count) & (uses <= _KEY_SHARES[1] * count)
    is_key = is_frequent & (limits[:, _KEY_BITS - 1] > _CLEAR_EVIDENCE)
    is_needed = is_key & (misses <= _MOST_MISSES * _EPOCHS * uses)
    return keys, weights, Judged(biases.astype(np.float32), limits, is_key, is_needed)


def _copied(source: _Side, target: _Side) -> Array:
    ids = {stem: at for at, stem in enumerate(target.stems)}
    same = np.array([ids.get(stem, NO_STEM) for stem in source.stems], np.int32)
    stems, in_targets = source.sets.values, _owners(target.sets) << 32 | target.sets.values
    is_kept = np.isin(_owners(source.sets) << 32 | same[stems], in_targets)
    return np.bincount(stems, is_kept) >= _OFTEN * np.bincount(stems)


def _droppable(source: _Side, linked_positions: Array) -> Array:
    unlinked = np.delete(source.text.values, linked_positions)
    counts = np.bincount(unlinked[unlinked != NO_STEM], minlength=len(source.stems))
    return counts >= _OFTEN * source.uses


def train_lexicon(texts: tuple[PathLike, PathLike], links: PathLike, output: Path) -> None:
    """Learn a lexicon from the two sides of a tokenised corpus and their links."""
    source, target = map(_side, texts)
    found = read_links(links)
    positions = source.text.offsets[found.sentences] + found.sources
    ends = (
        source.text.values[positions],
        target.text.values[target.text.offsets[found.sentences] + found.targets],
    )
    has_stems = (ends[0] != NO_STEM) & (ends[1] != NO_STEM)
    linked = ends[0][has_stems], ends[1][has_stems]
    forward_keys, forward, of_target = _regressions(source, target, linked)
    turned, backward, of_source = _regressions(target, source, linked[::-1])
    backward_keys = (turned & _LOW) << 32 | turned >> 32
    keys = distinct(np.append(forward_keys, backward_keys))
    weights = np.zeros((2, len(keys)), np.float32)
    weights[0, keys.searchsorted(forward_keys)] = forward
    weights[1, keys.searchsorted(backward_keys)] = backward
    offsets = keys.searchsorted(np.arange(len(source.stems) + 1) << 32)
    pairs = StemPairs(offsets, keys.astype(np.int32), weights[0], weights[1])
    stems = packed_words(source.stems), packed_words(target.stems)
    habits = _copied(source, target), _droppable(source, positions)
    keys_named = [
        target.usual_words[target.stems[at]] for at in np.flatnonzero(of_target.is_needed)
    ]
    LEXICON.write(output, LexiconFile(*stems, pairs, of_source, of_target, *habits, keys_named))
