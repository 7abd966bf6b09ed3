"""Judging translations by the lexicon. A rule's two sides are judged as a sentence's are."""

from typing import NamedTuple

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array, allocating_kernel, helper, inline
from hiero.models.lexicon.tables import CAUTION, NO_STEM, USUAL_BITS, Judged, StemPairs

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
    while bits < judged.limits.shape[1] and evidence < judged.limits[stem, bits]:
        bits += 1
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
def _find_partners(pairs: StemPairs, source: Array, partners: _Partners) -> int:
    """Fill the slots for a source, and count them. Its repeated stems become NO_STEM."""
    count = 1
    for place, stem in enumerate(source):
        if not _is_first(source, place):
            source[place] = NO_STEM
            continue
        for pair in range(pairs.offsets[stem], pairs.offsets[stem + 1]):
            target = pairs.targets[pair]
            if not partners.slots[target]:
                partners.slots[target], partners.stems[count] = count, target
                partners.forward[count] = partners.backward[count, : len(source)] = 0
                count += 1
            partners.forward[partners.slots[target]] += pairs.forward[pair]
            partners.backward[partners.slots[target], place] += pairs.backward[pair]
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
) -> None:
    """Judge the translations of one source. `found` has just their totals, and its bits."""
    count = _find_partners(tables.pairs, source, partners)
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


@inline
def _room(pairs: StemPairs, sources: Runs) -> tuple[int, int]:
    """Find the most slots, and the most words, of any one source."""
    most_slots, most_words = 1, 0
    for side in range(len(sources.offsets) - 1):
        source, slots = sources.values[sources.offsets[side] : sources.offsets[side + 1]], 1
        for stem in source:
            slots += 0 if stem == NO_STEM else pairs.offsets[stem + 1] - pairs.offsets[stem]
        most_slots, most_words = max(most_slots, slots), max(most_words, len(source))
    return most_slots, most_words


@allocating_kernel
def judge(tables: Tables, sources: Runs, first: Array, targets: Runs) -> Verdicts:
    """Judge the runs of `targets` from `first[s]` to `first[s + 1]` as translations of source s."""
    (slots, words), stems = _room(tables.pairs, sources), sources.values.copy()
    slot_of, slot_stems = np.zeros(tables.target_count + 1, np.int32), np.zeros(slots, np.int32)
    partners = _Partners(slot_of, slot_stems, np.zeros(slots), np.zeros((slots, words), np.float32))
    totals, evidence = np.zeros((len(targets.offsets) - 1, KEY_FAULTS + 1)), np.zeros(words)
    source_bits, target_bits = np.zeros(len(stems), np.int8), np.zeros(len(targets.values), np.int8)
    for side in np.flatnonzero(first[1:] > first[:-1]):
        own = slice(sources.offsets[side], sources.offsets[side + 1])
        listed = Runs(targets.offsets[first[side] :], targets.values)
        found = Verdicts(totals[first[side] : first[side + 1]], source_bits[own], target_bits)
        _judge_side(tables, partners, stems[own], listed, evidence[: len(stems[own])], found)
    return Verdicts(totals, source_bits, target_bits)
