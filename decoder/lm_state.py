"""The language model's state: scoring fragments that grow at both ends (Heafield et al. 2011).

A fragment's state is one integer, so recombination and caching compare integers:

* `left`: its first words, whose probabilities may still change when words come before them,
  and whether it is *closed*, meaning that later words are out of reach of such context;
* `right`: the KenLM state after its last word.

The upper 32 bits are `2 * left + closed`, and the lower 32 are `right`.

Both are rows in `LmTables.rows`, interned so that equal rows have equal numbers. A right
row is a KenLM state: words (latest first), backoffs, length. A left row has the same layout,
with the words in reading order and their running score in place of the backoffs.

`join` is the one operation: it concatenates two fragments. It stands for Chiang's (2007) functions
p and q, and the left and right states for the words on either side of his star.
"""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, Record, helper, inline, wide

from .containers import mix, slot_of
from .kenlm_native import full_score, read_int32
from .memory import CacheFullError, counters, record

EMPTY = 0  # the state of no words; row 0 is the empty sequence
_NEW_LEFT = 1  # the row where a left state is put together
_SCRATCH = 2  # this row and the next take KenLM's output in turn
_CLOSED = 1  # the lowest bit of `left`
_UNCHANGED = -1
_LOW_HALF = 0xFFFFFFFF
_EXPECTED_GAIN = 0.35  # as a share of the words' score without context
_LENGTH, _OWNER = -2, -1  # a row's last two columns
_RESERVED_ROWS = 4
_JOINS = 1 << 13  # small enough to stay in the processor's cache
UNSCORED = -2  # in place of a word's state


class LmTables(NamedTuple):
    """KenLM models, with one thread's interned states and cached joins."""

    handles: Array  # per model: `kenlm_native.HANDLE`
    ids: Array  # [model, output word]: KenLM's id
    begin_word: int  # the output word that stands for <s>
    words: Array  # [model, output word]: its state and score with no context
    rows: Array  # interned word sequences, each laid out like a KenLM state
    values: Array  # `rows` as floats
    slots: Array  # hash table of `rows`; 0 marks a free slot
    joins: Array  # direct-mapped cache
    used: Record


def unscored_words(shape: tuple[int, ...]) -> Array:
    words = np.zeros(shape, record(state="i8", score="f8"))
    words["state"] = UNSCORED
    return words


def new_tables(size: int, handles: Array, ids: Array, begin_word: int) -> LmTables:
    state_ints = int(handles["state_size"].max(initial=4)) // 4
    rows, used = np.zeros((size, state_ints + 1), np.int32), counters("rows")
    used["rows"] = _RESERVED_ROWS
    words, slots = unscored_words(ids.shape), np.zeros(2 * size, np.int32)
    joins = np.zeros(min(size, _JOINS), record(key="i8", left="i4", right="i4", change="f8"))
    return LmTables(
        handles, ids, begin_word, words, rows, rows.view(np.float32), slots, joins, used
    )


@inline
def _length(lm: LmTables, row: int) -> int:
    return lm.rows[row, _LENGTH] & 0xFF  # the rest is padding


@inline
def _first_value(lm: LmTables) -> int:
    return (int(lm.rows.shape[1]) - 2) >> 1


@inline
def _intern(lm: LmTables, row: int, owner: int) -> int:
    """The lasting number of a scratch row. `owner` keeps models, and left and right, apart."""
    rows, length = lm.rows, _length(lm, row)
    if length == 0:
        return 0
    hashed = mix(0, owner + 1)
    for column in range(length):
        hashed = mix(hashed, rows[row, column])
    slot = slot_of(hashed, len(lm.slots))
    while lm.slots[slot] != 0:
        known: int = lm.slots[slot]
        same = rows[known, _OWNER] == owner and _length(lm, known) == length
        for column in range(length):
            same &= rows[known, column] == rows[row, column]
        if same:
            return known
        slot = (slot + 1) & (len(lm.slots) - 1)
    new: int = lm.used.rows
    if new == len(rows):
        raise CacheFullError
    lm.used.rows += 1
    for column in range(rows.shape[1]):
        rows[new, column] = rows[row, column]
    rows[new, _OWNER] = owner
    lm.slots[slot] = new
    return new


@inline
def _step(lm: LmTables, model: int, context: int, word: int, out: int) -> tuple[float, bool]:
    handle, base, stride = lm.handles[model], wide(lm.rows.ctypes.data), lm.rows.strides[0]
    # Such a word stays in left states, or `join` would add the backoffs of what comes before it.
    is_flat = word == handle.flat_word
    state = base if is_flat else base + context * stride
    score, independent = full_score(handle, state, word, base + out * stride)
    return score, independent != 0 and not is_flat


@inline
def _extend_new_left(lm: LmTables, word: int, score: float) -> None:
    length = _length(lm, _NEW_LEFT)
    column = _first_value(lm) + length
    lm.rows[_NEW_LEFT, length] = word
    lm.values[_NEW_LEFT, column] = score + (lm.values[_NEW_LEFT, column - 1] if length else 0.0)
    lm.rows[_NEW_LEFT, _LENGTH] = length + 1


@inline
def _can_grow(lm: LmTables, model: int, right: int) -> bool:
    """Whether the next word would see all of the new left state and could use context before it."""
    length = _length(lm, _NEW_LEFT)
    return _length(lm, right) == length and length < lm.handles[model].order - 1


@inline
def _expected_gain(lm: LmTables, left: int) -> float:
    """What context is expected to add to a left state's words, so that pruning is fair to them.

    `join` takes it off again as it rescores them, so a whole sentence's score is exact.
    """
    length = _length(lm, left >> 1)
    return -_EXPECTED_GAIN * lm.values[left >> 1, _first_value(lm) + length - 1] if length else 0.0


@helper
def _rescore(lm: LmTables, model: int, first: int, left: int) -> tuple[int, int, float]:
    """Score the words of `left` again, now after the fragment `first`.

    Returns the joined left and right states (or _UNCHANGED), and the change in score.
    """
    prefix, values = left >> 1, _first_value(lm)
    count, context = _length(lm, prefix), first & _LOW_HALF
    was_open = is_open = not (first >> 32) & _CLOSED
    if was_open:
        for column in range(lm.rows.shape[1]):
            lm.rows[_NEW_LEFT, column] = lm.rows[first >> 33, column]
    done, change, in_reach = 0, 0.0, True
    while done < count and in_reach:
        word, out = lm.rows[prefix, done], _SCRATCH + (done & 1)
        score, independent = _step(lm, model, context, word, out)
        change += score
        context, done = out, done + 1
        if is_open and not independent:
            _extend_new_left(lm, word, score)
        is_open = is_open and not independent and _can_grow(lm, model, out)
        in_reach = is_open or _length(lm, out) > done
    if done:
        change -= lm.values[prefix, values + done - 1]
    right = _UNCHANGED
    if in_reach and left & _CLOSED:
        # The next word matches no longer n-gram, but backs off from the longer contexts.
        for order in range(count, _length(lm, context)):
            change += lm.values[context, values + order]
        is_open = False
    elif in_reach:
        right = _intern(lm, context, 2 * model)
    change -= _expected_gain(lm, left)
    if was_open:
        joined = 2 * _intern(lm, _NEW_LEFT, 2 * model + 1) + (not is_open)
        return joined, right, change + _expected_gain(lm, joined) - _expected_gain(lm, first >> 32)
    return _UNCHANGED, right, change


@inline
def join(lm: LmTables, model: int, first: int, second: int) -> tuple[int, float]:
    """The state of two fragments in a row, and what that adds to their scores."""
    if first == EMPTY or second == EMPTY:
        return first | second, 0.0
    left, right = first >> 32, second & _LOW_HALF
    # A closed fragment shows only its right state; an open one is all in its left state.
    context = 2 * (first & _LOW_HALF) + _CLOSED if left & _CLOSED else left
    key = context << 32 | second >> 32
    cached = lm.joins[slot_of(mix(0, key), len(lm.joins))]
    if cached.key != key:
        cached.left, cached.right, cached.change = _rescore(lm, model, first, second >> 32)
        cached.key = key
    left = left if cached.left == _UNCHANGED else cached.left
    right = right if cached.right == _UNCHANGED else cached.right
    return left << 32 | right, cached.change


@helper
def _score_word(lm: LmTables, model: int, word: int) -> tuple[int, float]:
    lm.rows[_NEW_LEFT, _LENGTH] = 0
    score, is_open = 0.0, False
    if word == lm.begin_word:
        for column in range(lm.rows.shape[1] - 1):
            lm.rows[_SCRATCH, column] = read_int32(lm.handles[model].begin_state + 4 * column)
    else:
        score, independent = _step(lm, model, 0, lm.ids[model, word], _SCRATCH)
        if not independent:
            _extend_new_left(lm, lm.ids[model, word], score)
            is_open = _can_grow(lm, model, _SCRATCH)
    left = 2 * _intern(lm, _NEW_LEFT, 2 * model + 1) + (not is_open)
    return left << 32 | _intern(lm, _SCRATCH, 2 * model), score + _expected_gain(lm, left)


@inline
def word_fragment(lm: LmTables, model: int, word: int) -> tuple[int, float]:
    """The state and the score of one output word by itself."""
    known = lm.words[model, word]
    if known.state == UNSCORED:
        known.state, known.score = _score_word(lm, model, word)
    return known.state, known.score


@inline
def append_word(lm: LmTables, model: int, state: int, word: int) -> tuple[int, float]:
    """A fragment's state after one more word, and what that word adds to its score."""
    alone, score = word_fragment(lm, model, word)
    state, change = join(lm, model, state, alone)
    return state, score + change
