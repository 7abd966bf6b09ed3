"""Which fragments may be rules, and the variants of one that differ in unaligned words."""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, helper, inline

from .tree_corpus import SOURCE, TREE, Fragments, ParsedCorpus, add_fragment

MAX_GAPS, MAX_SYMBOLS = 60, 255  # as in any stored grammar
ANY_WORDS, TREELET, PATH = range(3)  # what a rule's source words must form in their dependencies
_LOOSE_WORDS = 2  # unaligned words that one edge may take in


class TreeLimits(NamedTuple):
    side: int  # whose tree is cut up
    # Of composed rules. Depth and size leave out the tags of words; size also the gaps.
    max_parts: int
    max_nodes: int
    max_depth: int
    max_size: int
    max_phrase: int  # each phrase pair of up to this many words gets a rule that covers it
    max_backoff: int  # and with this many, a plain one too
    max_scope: int
    max_words: int  # in a treelet or a path
    dependencies: int
    loose: bool


@inline
def _symbols(pairs: Array, side: int) -> int:
    count: int = pairs[0].ends[side] - pairs[0].starts[side]
    for gap in pairs[1:]:
        count -= gap.ends[side] - gap.starts[side] - 1
    return count


@inline
def _scope(pairs: Array) -> int:
    """How many ends of gaps no source word holds in place (Hopkins and Langmead 2010)."""
    scope = 0
    for gap in pairs[1:]:
        scope += gap.starts[SOURCE] == pairs[0].starts[SOURCE]
        scope += gap.ends[SOURCE] == pairs[0].ends[SOURCE]
        for other in pairs[1:]:
            scope += other.ends[SOURCE] == gap.starts[SOURCE]
    return scope


@inline
def is_word_of(pairs: Array, side: int, position: int) -> bool:
    found: bool = pairs[0].starts[side] <= position < pairs[0].ends[side]
    for gap in pairs[1:]:
        found &= not gap.starts[side] <= position < gap.ends[side]
    return found


@helper
def _fits_dependencies(heads: Array, limits: TreeLimits, pairs: Array) -> bool:
    """Whether a fragment's source words form the treelet or the path that the limits ask for.

    A treelet's words are connected. In a path, each is also tied to at most two others.
    """
    start, end = pairs[0].starts[SOURCE], pairs[0].ends[SOURCE]
    words = _symbols(pairs, SOURCE) - (len(pairs) - 1)
    if words == 0:  # it only puts one dependent before or after its head
        return len(pairs) == 3
    if words > limits.max_words:
        return False
    tops = 0
    for word in range(start, end):
        if is_word_of(pairs, SOURCE, word):
            ties = int(is_word_of(pairs, SOURCE, heads[word]))
            tops += 1 - ties
            for other in range(start, end):
                ties += heads[other] == word and is_word_of(pairs, SOURCE, other)
            if limits.dependencies == PATH and ties > 2:
                return False
    return tops == 1


@inline
def _is_free(reaches: Array, pairs: Array, side: int, position: int, sentence: Array) -> bool:
    """Whether a word of the string is unaligned, and in the sentence but in no gap."""
    is_free: bool = sentence[0] <= position < sentence[1] and reaches[position, 1] == 0
    for gap in pairs[1:]:
        is_free &= not gap.starts[side] <= position < gap.ends[side]
    return is_free


@helper
def _add_loose_variants(
    corpus: ParsedCorpus, side: int, sentence: int, pairs: Array, kind: int, out: Fragments
) -> None:
    """Add the variants that move one edge, of the whole or of a gap, out over unaligned words."""
    reaches, bounds = corpus.reaches[side], corpus.text[side].offsets[sentence : sentence + 2]
    for place, pair in enumerate(pairs):
        start, end = pair.starts[side], pair.ends[side]
        for step in (-1, 1):
            for _ in range(_LOOSE_WORDS):
                word = pair.ends[side] if step > 0 else pair.starts[side] - 1
                if not _is_free(reaches, pairs, side, word, bounds):
                    break
                if place and not is_word_of(pairs, side, word):
                    break
                pair.starts[side], pair.ends[side] = min(start, word), max(end, word + 1)
                if _symbols(pairs, side) <= MAX_SYMBOLS:
                    add_fragment(out, pairs, kind)
            pair.starts[side], pair.ends[side] = start, end


@inline
def _can_be_stored(pairs: Array, gaps: int) -> bool:
    return gaps <= MAX_GAPS and max(_symbols(pairs, 0), _symbols(pairs, 1)) <= MAX_SYMBOLS


@helper
def offer_partial(pairs: Array, gaps: int, is_adjoining: bool, out: Fragments) -> None:
    """Add a fragment whose pairs after its gaps are left out."""
    if _can_be_stored(pairs, gaps):
        add_fragment(out, pairs, TREE)
        entry = out.entries[out.used.entries - 1]
        entry.gaps, entry.left_out, entry.is_adjoining = gaps, len(pairs) - 1 - gaps, is_adjoining


@helper
def offer(
    corpus: ParsedCorpus, limits: TreeLimits, sentence: int, pairs: Array, kind: int, out: Fragments
) -> None:
    """Add a fragment if it may be a rule. It shares its count of 1 with its variants."""
    if not _can_be_stored(pairs, len(pairs) - 1):
        return
    heads = corpus.trees[SOURCE].heads
    if limits.dependencies != ANY_WORDS and not _fits_dependencies(heads, limits, pairs):
        return
    first = out.used.entries
    add_fragment(out, pairs, kind)
    if limits.loose:
        _add_loose_variants(corpus, 1 - limits.side, sentence, pairs, kind, out)
    share, kept = np.float32(1 / (out.used.entries - first)), first
    for entry in out.entries[first : out.used.entries]:
        if _scope(out.pairs[entry.pair : entry.pair + entry.gaps + 1]) <= limits.max_scope:
            entry.count = share
            out.entries[kept], kept = entry, kept + 1
    out.used.entries = kept
