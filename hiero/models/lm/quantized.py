"""Writing a large model as KenLM's quantised trie, in a quarter of the room of its hash tables.

The trie reads an n-gram from its last word backwards. The file is a header, the words' sorted keys,
the values that each code stands for, the unigrams, a table of bit fields for each longer order, and
the words' spellings. An entry has its first word, its codes, and where its children begin.
"""

import struct
from collections.abc import Sequence
from typing import BinaryIO

import numpy as np

from hiero.base.jit import Array, kernel
from hiero.models.lm.ngrams import Estimate
from hiero.models.lm.probing import header, marked_backoffs, word_key

_BITS = 8  # of a code
_QUANTIZED_TRIE, _TRIE_VERSION, _CODE_VERSION = 3, 1, 2
_UNIGRAM = np.dtype([("probability", "<f4"), ("backoff", "<f4"), ("children", "<u8")])


def _grid(values: Array, count: int) -> tuple[Array, Array]:
    """Round to evenly spaced numbers. Returns those, and the code of each value.

    KenLM's own bins hold equally many n-grams, and so are widest for the few likely ones.
    """
    centres = np.linspace(values.min(initial=-1), 0, count, dtype=np.float32)
    return centres, np.rint((values / -centres[0] + 1) * (count - 1)).astype(np.uint8)


def _backoff_codes(backoffs: Array) -> tuple[Array, Array]:
    """The first two codes stand for the two zeros of `marked_backoffs`."""
    centres, codes = _grid(backoffs, (1 << _BITS) - 2)
    codes = np.where(backoffs == 0, ~np.signbit(backoffs), codes + 2)
    return np.append(np.array([-0.0, 0.0], np.float32), centres), codes


@kernel
def _write_field(values: Array, first_bit: int, stride: int, words: Array) -> None:
    for index in range(len(values)):
        bit = first_bit + index * stride
        shifted = np.uint64(values[index]) << np.uint64(bit & 31)
        words[bit >> 5] |= np.uint32(shifted)
        words[(bit >> 5) + 1] |= np.uint32(shifted >> np.uint64(32))


def _bit_table(entries: int, fields: Sequence[tuple[Array, int]]) -> bytes:
    """Pack fields of up to 32 bits, each with its width. There is room for one more entry."""
    stride, first_bit = sum(width for _, width in fields), 0
    size = ((entries + 1) * stride + 7) // 8 + 8
    words = np.zeros(size // 4 + 1, np.uint32)
    for values, width in fields:
        _write_field(values.astype(np.uint32), first_bit, stride, words)
        first_bit += width
    return words.view(np.uint8)[:size].tobytes()


def write_quantized(model: Estimate, file: BinaryIO) -> None:
    """Write a model of order 2 or more."""
    levels, spellings = model.levels, [word.encode() for word in model.vocabulary]
    counts = [len(level.probabilities) for level in levels]
    keys = np.array([0, *map(word_key, spellings[1:])], np.uint64)  # <unk> stays first
    order = by_key = np.argsort(keys, kind="stable")  # of the level in hand, as the trie has it
    first_words = places = np.argsort(by_key)
    word_bits, code_values, tables = counts[0].bit_length(), list[Array](), list[bytes]()
    for length, level in enumerate(levels, 1):
        centres, codes = _grid(level.probabilities[order], 1 << _BITS)
        words = first_words[order], word_bits
        if length == len(levels):
            code_values.append(centres)
            tables.append(_bit_table(len(order), [words, (codes, _BITS)]))
            break
        longer = levels[length].ngrams
        parents, backoffs = places[longer.suffixes], marked_backoffs(level, longer)[order]
        children = np.append(0, np.cumsum(np.bincount(parents, minlength=len(order))))
        if length == 1:
            unigrams = np.zeros(len(order) + 2, _UNIGRAM)
            unigrams["probability"][:-2], unigrams["backoff"][:-2] = (
                level.probabilities[order],
                backoffs,
            )
            unigrams["children"][:-1] = children
            tables.append(unigrams.tobytes())
        else:
            backoff_centres, backoff_codes = _backoff_codes(backoffs)
            code_values += centres, backoff_centres
            fields = (backoff_codes, _BITS), (codes, _BITS), (children, len(parents).bit_length())
            tables.append(_bit_table(len(order), [words, *fields]))
        first_words = first_words[longer.contexts]
        order = np.argsort(parents << word_bits | first_words)
        places = np.argsort(order)
    file.write(header(counts, _QUANTIZED_TRIE, _TRIE_VERSION) + struct.pack("<Q", counts[0] - 1))
    file.write(keys[by_key[1:]].tobytes() + bytes(8))
    file.write(
        struct.pack("<3B5x", _CODE_VERSION, _BITS, _BITS) + np.concatenate(code_values).tobytes()
    )
    file.writelines(tables)
    file.write(b"\0".join([*(spellings[at] for at in by_key.tolist()), b""]))
