"""The source sides that could apply to a sentence, and where they occur (Lopez 2007).

A *pattern* is a row of words and gaps. Patterns grow by one symbol at a time, and one that occurs
nowhere grows no further. A *match* is a position in a corpus where a pattern's first word stands,
with the others near enough behind it. A pattern's matches are found among those of the pattern
that it grew from. While all its runs of words are frequent it has no list of matches, and the first
run that is not frequent is looked up in the suffix array.
"""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, Record, fetch_row, helper, inline, kernel, wide

from ..chiang.occurrences import Limits
from ..chiang.spelling import GAP, PADDING
from ..hashing import FREE, SEED, finished, home_slot, mix, new_slots, row_hash
from ..prefetch import AHEAD
from .suffixes import SuffixArray, run_end, suffixes_of

CORPUS, LESSONS = range(2)  # the two texts that are searched
ROOT = 0  # the empty pattern
UNLISTED = -1
_NOWHERE = -1
_STATES = 1 << 14  # see `Patterns.states`

PATTERN = np.dtype(
    [
        ("first_match", "i8", 2),  # per text; or UNLISTED
        ("end_match", "i8", 2),
        ("parent", "i4"),
        ("symbol", "i4"),  # its last
        ("length", "i4"),
        ("gaps", "i4"),
        ("visit", "i8"),  # the latest sentence that had it
        ("first_child", "i4"),  # these two are scratch for `pattern_trie.py`
        ("next_sibling", "i4"),
    ]
)
_USED = np.dtype([(name, "i8") for name in ("patterns", "matches", "sentences", "visited")])

Texts = tuple[SuffixArray, SuffixArray]


class Arcs(NamedTuple):
    """The words to translate, as a lattice. In a sentence, arc n leads from node n to the next."""

    words: Array  # unknown ones are -1
    ends: Array
    firsts: Array  # per node: the first arc that leaves it or a later one
    horizons: Array  # per node: no pattern from it ends later; they never fall


class PatternsFullError(Exception):
    """The `Patterns` have no room for this sentence's."""


class Patterns(NamedTuple):
    """The patterns met so far, numbered. They are kept, since sentences share many."""

    rows: Array
    slots: Array
    entries: Array
    matches: Array
    visited: Array  # the latest sentence's patterns, parents first
    states: Array  # a cache of the patterns and nodes that the sentence has reached
    used: Record


def new_patterns(size: int, matches: int, limits: Limits) -> Patterns:
    patterns = Patterns(
        rows=np.empty((size, limits.max_symbols), np.int32),
        slots=new_slots(size),
        entries=np.zeros(size, PATTERN),
        matches=np.empty(matches, np.uint32),
        visited=np.empty(size, np.int64),
        states=np.zeros((max(size // 8, _STATES), 2), np.int64),
        used=np.zeros(1, _USED)[0],
    )
    patterns.rows[ROOT], patterns.entries["first_match"][ROOT] = PADDING, UNLISTED
    patterns.used["patterns"] = 1
    return patterns


def forget_patterns(patterns: Patterns) -> None:
    """Keep only the root. The count of sentences goes on, so their old marks mean nothing."""
    patterns.slots[:], patterns.used["patterns"], patterns.used["matches"] = FREE, 1, 0


@inline
def _intern(rows: Array, slots: Array, new: int) -> int:
    """The first of `rows` that equals `rows[new]`; `new` itself if none before it does."""
    slot = home_slot(slots, row_hash(rows[new]))
    while slots[slot] != FREE:
        known, difference = wide(slots[slot]), 0
        for column in range(rows.shape[1]):
            difference |= rows[known, column] ^ rows[new, column]
        if difference == 0:
            return known
        slot = (slot + 1) & (len(slots) - 1)
    slots[slot] = new
    return new


@inline
def stands_at(tokens: Array, run: Array, position: int) -> bool:
    offset = 0
    while offset < len(run) and tokens[position + offset].word == run[offset]:
        offset += 1
    return offset == len(run)


@inline
def _match_end(tokens: Array, limits: Limits, pattern: Array, start: int) -> int:
    """Where a match from `start` ends, if each run stands as far left as it can; or _NOWHERE.

    The pattern begins and ends with a word.
    """
    limit, position, symbol = min(len(tokens), start + limits.max_phrase), start, 0
    while symbol < len(pattern):
        run = pattern[symbol : run_end(pattern, symbol)]
        last = limit - len(run) if symbol else min(start, limit - len(run))
        while position <= last and not stands_at(tokens, run, position):
            position += 1
        if position > last:
            return _NOWHERE
        position, symbol = position + len(run) + limits.min_gap, symbol + len(run) + 1
    return position - limits.min_gap


@inline
def _add_match(patterns: Patterns, position: int) -> None:
    if patterns.used.matches == len(patterns.matches):
        raise PatternsFullError
    patterns.matches[patterns.used.matches] = position
    patterns.used.matches += 1


@inline
def _search(text: SuffixArray, limits: Limits, patterns: Patterns, pattern: Array) -> bool:
    """List the matches that end in the pattern's last run, unless that run is frequent."""
    last_run = len(pattern)
    while last_run and pattern[last_run - 1] != GAP:
        last_run -= 1
    low, high = suffixes_of(text, pattern[last_run:])
    if high - low > text.frequent:
        return False
    for index in range(low, high):
        fetch_row(text.tokens, text.suffixes[min(index + AHEAD, high - 1)])
        position = wide(text.suffixes[index])
        end = position + len(pattern) - last_run
        if not last_run:
            _add_match(patterns, position)
            continue
        for start in range(max(0, end - limits.max_phrase), position - last_run + 1):
            if text.tokens[start].word == pattern[0]:  # noqa: SIM102
                if _match_end(text.tokens, limits, pattern, start) == end:
                    _add_match(patterns, start)
    return True


@helper
def _find_matches(texts: Texts, limits: Limits, patterns: Patterns, number: int) -> None:
    """List the matches, in both texts, of a new pattern that begins and ends with a word."""
    entry = patterns.entries[number]
    parent, pattern = patterns.entries[entry.parent], patterns.rows[number, : entry.length]
    for which, text in enumerate(texts):
        first: int = patterns.used.matches
        if parent.first_match[which] != UNLISTED:
            for start in patterns.matches[parent.first_match[which] : parent.end_match[which]]:
                if _match_end(text.tokens, limits, pattern, start) != _NOWHERE:
                    _add_match(patterns, start)
        elif not _search(text, limits, patterns, pattern):
            first = UNLISTED
        entry.first_match[which], entry.end_match[which] = first, patterns.used.matches


@inline
def _without_first_symbol(patterns: Patterns, number: int) -> int:
    """The number of the rest of a pattern, which must be known. The next row is scratch."""
    row, rest = patterns.rows[number], patterns.rows[number + 1]
    for column in range(len(row)):
        rest[column] = row[column + 1] if column + 1 < len(row) else PADDING
    return _intern(patterns.rows, patterns.slots, number + 1)


@helper
def _grown(texts: Texts, limits: Limits, patterns: Patterns, parent: int, symbol: int) -> int:
    """The number of a pattern with one more symbol. A new one gets its matches."""
    new: int = patterns.used.patterns
    if new + 2 > len(patterns.rows):
        raise PatternsFullError
    before, row = patterns.entries[parent], patterns.rows[new]
    for column in range(len(row)):
        row[column] = symbol if column == before.length else patterns.rows[parent, column]
    number = _intern(patterns.rows, patterns.slots, new)
    if number != new:
        return number
    patterns.used.patterns += 1
    entry = patterns.entries[new]
    entry.parent, entry.symbol = parent, symbol
    entry.length, entry.gaps = before.length + 1, before.gaps + (symbol == GAP)
    if symbol != GAP and row[0] != GAP:
        _find_matches(texts, limits, patterns, new)
        return new
    # A gap at an edge changes no match.
    alike = before if symbol == GAP else patterns.entries[_without_first_symbol(patterns, new)]
    for which in range(len(texts)):
        entry.first_match[which] = alike.first_match[which]
        entry.end_match[which] = alike.end_match[which]
    return new


@inline
def _visit(patterns: Patterns, number: int) -> bool:
    """Note that the sentence has a pattern. Returns whether it may occur in either text."""
    entry, used = patterns.entries[number], patterns.used
    if entry.first_match[CORPUS] == entry.end_match[CORPUS] and (
        entry.first_match[LESSONS] == entry.end_match[LESSONS]
    ):
        return False
    if entry.visit != used.sentences:
        entry.visit, patterns.visited[used.visited] = used.sentences, number
        used.visited += 1
    return True


@inline
def _is_new_state(patterns: Patterns, number: int, node: int) -> bool:
    """Note that a pattern has reached a node. A lattice's paths may do that in countless ways.

    Once is enough, since the horizons of later starts are no wider.
    """
    key = number << 32 | node
    state = patterns.states[home_slot(patterns.states, finished(mix(SEED, key)))]
    is_new = state[0] != key or state[1] != patterns.used.sentences
    state[0], state[1] = key, patterns.used.sentences
    return bool(is_new)


@inline
def _grow_from(
    texts: Texts, limits: Limits, patterns: Patterns, arcs: Arcs, start: int, stack: Array
) -> None:
    """Visit the patterns that match from a node on. A gap may join any two nodes."""
    stack[0, 0], stack[0, 1], depth = ROOT, start, 1  # a pattern, and the node that it has reached
    horizon = arcs.horizons[start]
    while depth:
        depth -= 1
        number, node = stack[depth, 0], stack[depth, 1]
        entry = patterns.entries[number]
        if entry.length == limits.max_symbols or node >= horizon:
            continue
        if not _is_new_state(patterns, number, node):
            continue
        after_gap = entry.symbol == GAP
        # A gap before the first word takes one node: wider ones give the same patterns.
        end = horizon if after_gap and entry.gaps < entry.length else node + 1
        for arc in range(arcs.firsts[node], arcs.firsts[end]):
            if arcs.words[arc] >= 0 and arcs.ends[arc] <= horizon:
                child = _grown(texts, limits, patterns, number, arcs.words[arc])
                stack[depth, 0], stack[depth, 1] = child, arcs.ends[arc]
                depth += _visit(patterns, child)
        if entry.gaps < limits.max_gaps and (limits.adjacent_gaps or not after_gap):
            child = _grown(texts, limits, patterns, number, GAP)
            stack[depth, 0], stack[depth, 1] = child, node + 1
            depth += _visit(patterns, child)


@kernel
def _grow_all(texts: Texts, limits: Limits, patterns: Patterns, arcs: Arcs, stack: Array) -> None:
    patterns.used.sentences += 1
    patterns.used.visited = 0
    _visit(patterns, ROOT)
    # From right to left, so that what follows a leading gap has been met by itself.
    for start in range(len(arcs.horizons) - 2, -1, -1):
        _grow_from(texts, limits, patterns, arcs, start, stack)


def patterns_in(texts: Texts, limits: Limits, patterns: Patterns, arcs: Arcs) -> Array:
    """The numbers of at least those patterns that match within the horizons, parents first."""
    stack = np.empty(((limits.max_symbols + 1) * (len(arcs.words) + 2), 2), np.int64)
    _grow_all(texts, limits, patterns, arcs, stack)
    return patterns.visited[: patterns.used["visited"]].copy()


@kernel
def pattern_of(texts: Texts, limits: Limits, patterns: Patterns, side: Array) -> int:
    """The number of one source side, which has at most `max_symbols` symbols and no padding."""
    first_word = 0
    while first_word < len(side) and side[first_word] == GAP:
        first_word += 1
    number = ROOT
    for start in range(first_word, -1, -1):
        number = ROOT
        for symbol in side[start:]:
            number = _grown(texts, limits, patterns, number, symbol)
    return number
