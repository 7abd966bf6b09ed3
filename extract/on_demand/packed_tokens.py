"""A corpus's tokens in under a third of their room, for an index's file."""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, kernel, wide

from ..corpus import TOKEN, read_only
from ..tables import CodedRows, as_words, coded, unpack

_CHUNK = 1 << 16  # tokens


class PackedTokens(NamedTuple):
    size: int
    words: CodedRows  # with their lexical factors
    links: CodedRows  # the step from the latest first link to this one, and the bits of the links


def packed_tokens(tokens: Array) -> PackedTokens:
    links, is_linked = as_words(tokens)[:, 2:].copy(), tokens["links"] != 0
    links[is_linked, 0] = np.diff(links[is_linked, 0], prepend=np.uint32(0))
    return PackedTokens(len(tokens), coded(as_words(tokens)[:, :2].copy()), coded(links))


@kernel
def _fill(packed: PackedTokens, words: Array, links: Array, latest: int, out: Array) -> int:
    for index in range(len(out)):
        word, link = packed.words.distinct[words[index]], packed.links.distinct[links[index]]
        latest = (latest + wide(link[0])) & 0xFFFFFFFF
        out[index, 0], out[index, 1] = word[0], word[1]
        out[index, 2], out[index, 3] = latest if link[1] else 0, link[1]
    return latest


def unpacked_tokens(packed: PackedTokens) -> Array:
    tokens, latest = np.empty(packed.size, TOKEN), 0
    for start in range(0, packed.size, _CHUNK):
        places = np.arange(start, min(start + _CHUNK, packed.size))
        codes = unpack(packed.words.codes, places), unpack(packed.links.codes, places)
        latest = _fill(packed, *codes, latest, as_words(tokens[start : start + _CHUNK]))
    return read_only(tokens)
