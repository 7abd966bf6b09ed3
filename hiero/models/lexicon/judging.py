"""Judging translations by the lexicon. A rule's two sides are judged as a sentence's are."""

from typing import NamedTuple

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array, allocating_kernel, helper, inline, wide
from hiero.models.lexicon.tables import CAUTION, LEVELS, NO_STEM, USUAL_BITS, Judged, StemPairs

LOG_ODDS, MISSING, INVENTED, DROPPED, KEY_FAULTS = range(5)  # the columns of `Verdicts.totals`
_KEY_BITS = 3  # and so much is no key fault
_ROUNDING = 1e-9


class Tables(NamedTuple):
    pairs: StemPairs
    source: Judged
    target: Judged
    target_count: int  # of stems


class Verdicts(NamedTuple):
    """What `judge` finds. A stem counts once on a side, with its first word."""

    totals: Array  # per translation
    source_bits: Array  # per source word: its surprise, in the first of its translations
    target_bits: Array  # per target word


class _Partners(NamedTuple):
    """The target stems that have weights with the source in hand, each in a slot."""

    slots: Array  # per target stem; slot 0 has no weights, and serves all others
    stems: Array  # per slot
    forward: Array  # per slot: its stem's evidence
    backward: Array  # slots x source words


@inline
def _add_need(judged: Judged, stem: int, evidence: float, sign: int, totals: Array) -> None:
    """Add what it costs to lack a target stem, or with a `sign` of -1, take that back."""
    log_odds = judged.biases[stem] + evidence
    totals[MISSING] += sign * max(log_odds, 0.0)
    totals[KEY_FAULTS] += sign * judged.is_needed[stem] * max(log_odds + CAUTION, 0.0)


@inline
def _add_surprise(judged: Judged, stem: int, evidence: float, column: int, totals: Array) -> int:
    """Add what it costs to have a stem with only this evidence. Returns its surprise."""
    bits = 0
    for level in range(LEVELS):  # the limits fall; counting all of them needs no branch
        bits += evidence < judged.limits[stem, level]
    totals[column] += max(bits - USUAL_BITS, 0)
    totals[KEY_FAULTS] += judged.is_key[stem] * max(bits - _KEY_BITS, 0)
    return bits


@inline
def _is_first(stems: Array, place: int) -> bool:
    """Whether a word has a stem, and one that no earlier word has."""
    is_first = stems[place] != NO_STEM
    for earlier in stems[:place]:
        is_first &= earlier != stems[place]
    return bool(is_first)


@inline
def _add_slot(partners: _Partners, target: int, count: int, words: int) -> int:
    """Give a target stem a slot if it has none. Returns the number of slots."""
    if target == NO_STEM or partners.slots[target]:
        return count
    partners.slots[target], partners.stems[count], partners.forward[count] = count, target, 0
    for word in range(words):
        partners.backward[count, word] = 0
    return count + 1


@inline
def _add_pair(pairs: StemPairs, pair: int, place: int, partners: _Partners) -> None:
    slot = partners.slots[pairs.targets[pair]]
    partners.forward[slot] += pairs.forward[pair]
    partners.backward[slot, place] += pairs.backward[pair]


@inline
def _all_partners(pairs: StemPairs, source: Array, partners: _Partners) -> int:
    """Fill a slot for each stem that has a weight with a source, and count the slots."""
    count = 1
    for place, stem in enumerate(source):
        if stem != NO_STEM:
            for pair in range(pairs.offsets[stem], pairs.offsets[stem + 1]):
                count = _add_slot(partners, pairs.targets[pair], count, len(source))
                _add_pair(pairs, pair, place, partners)
    return count


@inline
def _last_pair_up_to(pairs: StemPairs, source: int, target: int) -> int:
    """Search a source stem's pairs, which are sorted by their target stem."""
    low, count = pairs.offsets[source], pairs.offsets[source + 1] - pairs.offsets[source]
    while count > 1:
        half = count >> 1
        low, count = low + half * (pairs.targets[low + half] <= target), count - half
    return wide(low)


@inline
def _partners_among(pairs: StemPairs, source: Array, targets: Array, partners: _Partners) -> int:
    """Fill slots for some target stems only. A frequent source stem has thousands of others."""
    count = 1
    for target in targets:
        count = _add_slot(partners, target, count, len(source))
    for place, stem in enumerate(source):
        if stem != NO_STEM and pairs.offsets[stem] < pairs.offsets[stem + 1]:
            for target in partners.stems[1:count]:
                pair = _last_pair_up_to(pairs, stem, target)
                if pairs.targets[pair] == target:
                    _add_pair(pairs, pair, place, partners)
    return count


@inline
def _judge_target(
    judged: Judged, partners: _Partners, target: Array, evidence: Array, totals: Array, bits: Array
) -> None:
    """Judge a translation's stems, and sum the `evidence` that they give each source word."""
    evidence[:] = 0
    for place, stem in enumerate(target):
        if not _is_first(target, place):
            continue
        slot = partners.slots[stem]
        for word in range(len(evidence)):  # no other word can undo a word's translation
            evidence[word] += max(partners.backward[slot, word], 0)
        if stem < len(judged.biases):
            own = partners.forward[slot]
            totals[LOG_ODDS] += judged.biases[stem] + own
            bits[place] = _add_surprise(judged, stem, own, INVENTED, totals)
            _add_need(judged, stem, own, -1 if slot else 0, totals)


@helper
def _judge_side(
    tables: Tables,
    partners: _Partners,
    source: Array,
    targets: Runs,
    evidence: Array,
    found: Verdicts,
    are_whole: bool,
) -> None:
    """Judge the translations of one source. `found` has just their totals, and its bits."""
    for place in range(len(source)):
        source[place] = source[place] if _is_first(source, place) else NO_STEM
    if are_whole:
        count = _all_partners(tables.pairs, source, partners)
    else:
        written = targets.values[targets.offsets[0] : targets.offsets[len(found.totals)]]
        count = _partners_among(tables.pairs, source, written, partners)
    lacking_all = found.totals[0]
    for slot in range(1, count):
        if partners.stems[slot] < len(tables.target.biases):
            _add_need(tables.target, partners.stems[slot], partners.forward[slot], 1, lacking_all)
    for rank in range(len(found.totals) - 1, -1, -1):  # so that the first row is changed last
        totals, words = found.totals[rank], slice(targets.offsets[rank], targets.offsets[rank + 1])
        totals[MISSING], totals[KEY_FAULTS] = lacking_all[MISSING], lacking_all[KEY_FAULTS]
        bits = found.target_bits[words]
        _judge_target(tables.target, partners, targets.values[words], evidence, totals, bits)
        for column in (MISSING, KEY_FAULTS):
            totals[column] = 0 if totals[column] < _ROUNDING else totals[column]
        for place, stem in enumerate(source):
            if 0 <= stem < len(tables.source.biases):
                surprise = _add_surprise(tables.source, stem, evidence[place], DROPPED, totals)
                found.source_bits[place] = surprise
    for stem in partners.stems[:count]:
        partners.slots[stem] = 0


@allocating_kernel
def judge(tables: Tables, sources: Runs, first: Array, targets: Runs, are_whole: bool) -> Verdicts:
    """Judge the runs of `targets` from `first[s]` to `first[s + 1]` as translations of source s.

    Only whole sentences are judged by what they lack.
    """
    slots, words, stems = tables.target_count + 1, 0, sources.values.copy()
    for run in range(len(sources.offsets) - 1):
        words = max(words, sources.offsets[run + 1] - sources.offsets[run])
    slot_of, slot_stems = np.zeros(slots, np.int32), np.empty(slots, np.int32)
    partners = _Partners(slot_of, slot_stems, np.empty(slots), np.empty((slots, words), np.float32))
    partners.stems[0] = partners.forward[0] = partners.backward[0] = 0
    totals, evidence = np.zeros((len(targets.offsets) - 1, KEY_FAULTS + 1)), np.zeros(words)
    source_bits, target_bits = np.zeros(len(stems), np.int8), np.zeros(len(targets.values), np.int8)
    for side in np.flatnonzero(first[1:] > first[:-1]):
        own = slice(sources.offsets[side], sources.offsets[side + 1])
        listed = Runs(targets.offsets[first[side] :], targets.values)
        found = Verdicts(totals[first[side] : first[side + 1]], source_bits[own], target_bits)
        _judge_side(
            tables, partners, stems[own], listed, evidence[: len(stems[own])], found, are_whole
        )
    return Verdicts(totals, source_bits, target_bits)
