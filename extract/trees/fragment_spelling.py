"""A fragment as a rule: its two sides, its links, and the brackets of its trees.

A source tree's brackets stand among the source symbols, since they must match the input's. A target
tree's are kept apart as its *shape*: labels that open, CLOSE, and SYMBOL for each word or gap.
"""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, Record, helper, inline, kernel, wide

from ..corpus import Side
from .tree_corpus import NO_NODE, SILENT, SOURCE, TARGET, TREE, ParsedCorpus, PoolFullError, is_leaf

CLOSE, SYMBOL = -1, -2
CLOSING = 0  # the source vocabulary begins with the closing bracket
_MULTIPLIER = -0x61C8864680B583EB  # 2**64 / golden ratio, as a signed number
SOURCES, TARGETS, LINKS, SHAPES = range(4)

# Hashes by which occurrences are counted. The plain ones leave out all labels and brackets.
KEYS = np.dtype(
    [(name, "i8") for name in ("rule", "source", "target", "variant")]
    + [(name, "i8") for name in ("plain_rule", "plain_source", "plain_target", "lone_source")]
    + [("words", "i8")]  # the plain source, of any kind
)
FACTS = np.dtype(
    [
        ("lengths", "i4", 4),  # in each of `Spellings.runs`
        ("lexical", "f4", 2),
        ("unaligned", "i2", 2),
        ("label", "i4"),
        ("root", "i4"),  # the label at the top of its tree
        ("score", "f4"),  # see `PAIR`
        ("paste", "?"),
        ("swap", "?"),
    ],
    align=True,
)


class Spellings(NamedTuple):
    keys: Array
    facts: Array
    runs: Array  # [SOURCES to SHAPES]: those of all fragments, end to end
    used: Array  # of each
    places: Array  # [side, symbol]: the word's position, or -1 - the gap's place among the pairs


class _Fragment(NamedTuple):
    pairs: Array  # the whole, and then its gaps
    left_out: Array
    is_adjoining: bool


def new_spellings(count: int, room: int) -> Spellings:
    keys, facts = np.empty(count, KEYS), np.zeros(count, FACTS)
    runs, places = np.empty((4, room), np.int32), np.empty((2, 256), np.int64)
    return Spellings(keys, facts, runs, np.zeros(4, np.int64), places)


@inline
def _mixed(hashed: int, value: int) -> int:
    hashed = (hashed + value + 0x10001) * _MULTIPLIER
    return hashed ^ (hashed >> 32) & 0xFFFFFFFF


@inline
def _put(out: Spellings, run: int, value: int) -> None:
    if out.used[run] == out.runs.shape[1]:
        raise PoolFullError
    out.runs[run, out.used[run]] = value
    out.used[run] += 1


@inline
def _past_left_out(fragment: _Fragment, side: int, position: int) -> int:
    while True:
        start = position
        for pair in fragment.left_out:
            position = wide(pair.ends[side]) if pair.starts[side] == position else position
        if position == start:
            return position


@helper
def _list_symbols(text: Side, fragment: _Fragment, side: int, places: Array, facts: Record) -> int:
    """List the symbols of a fragment's side in `places`, and return how many there are.

    Also adds its words' lexical factors, and the number of unaligned ones, to `facts`.
    """
    pairs, count = fragment.pairs, 0
    position = _past_left_out(fragment, side, pairs[0].starts[side])
    while position < pairs[0].ends[side]:
        gap = len(pairs) - 1
        while gap and pairs[gap].starts[side] != position:
            gap -= 1
        places[count], count = -1 - gap if gap else position, count + 1
        if gap:
            position = wide(pairs[gap].ends[side])
        else:
            facts.lexical[side] += text.tokens[position].lexical
            facts.unaligned[side] += text.tokens[position].links == 0
            position += 1
        position = _past_left_out(fragment, side, position)
    return count


@inline
def _names(pairs: Array, side: int, node: int) -> bool:
    is_named = False
    for pair in pairs:
        is_named |= pair.nodes[side] == node
    return is_named


@inline
def _is_adjoined(nodes: Array, fragment: _Fragment, index: int) -> bool:
    """Whether a source node only adds something that is left out."""
    is_adjoined = False
    for pair in fragment.left_out:
        is_adjoined |= pair.nodes[SOURCE] != NO_NODE and nodes[pair.nodes[SOURCE]].parent == index
    return is_adjoined and fragment.is_adjoining


@helper
def _write_shape(nodes: Array, fragment: _Fragment, side: int, out: Spellings) -> None:
    """Write the shape of a fragment's tree on one side.

    A gap of the source stands in its node's brackets; one of the target has its own label.
    """
    root = index = wide(fragment.pairs[0].nodes[side])
    while index < nodes[root].after:
        is_gap, is_shown = (
            _names(fragment.pairs[1:], side, index),
            not _names(fragment.left_out, side, index),
        )
        has_brackets = is_shown and (side == SOURCE or not is_gap)
        if has_brackets and not _is_adjoined(nodes, fragment, index):
            _put(out, SHAPES, nodes[index].label)
        if is_shown and not is_gap and not is_leaf(nodes, index):
            index += 1
            continue
        if is_shown:
            _put(out, SHAPES, SYMBOL)
        if has_brackets:
            _put(out, SHAPES, CLOSE)
        above, index = index, wide(nodes[index].after)
        while above != root and nodes[nodes[above].parent].after == index:
            above = wide(nodes[above].parent)
            if not _is_adjoined(nodes, fragment, above):
                _put(out, SHAPES, CLOSE)


@inline
def _label(corpus: ParsedCorpus, pair: Record) -> int:
    node = pair.nodes[TARGET]
    return 0 if node == NO_NODE else wide(corpus.trees[TARGET].nodes[node].label)


@inline
def _has_shared_words(corpus: ParsedCorpus) -> bool:
    return len(corpus.trees[TARGET].offsets) == 0


@inline
def _plain_gap(corpus: ParsedCorpus, pair: Record) -> int:
    """Name a gap as plain hashes do. One that shares its head word with a path goes by that."""
    if not _has_shared_words(corpus) or pair.nodes[TARGET] == NO_NODE:
        return -1
    head = corpus.trees[TARGET].nodes[pair.nodes[TARGET]].start
    return -2 - wide(corpus.text.source.tokens[head].word)


@helper
def _write_source(corpus: ParsedCorpus, fragment: _Fragment, places: Array, out: Spellings) -> int:
    """Write a fragment's source side, and return its hash without labels and brackets."""
    pairs, first, done, plain = fragment.pairs, out.used[SHAPES], 0, 0
    if pairs[0].nodes[SOURCE] == NO_NODE:
        for _ in places:
            _put(out, SHAPES, SYMBOL)
    else:
        _write_shape(corpus.trees[SOURCE].nodes, fragment, SOURCE, out)
    for item in out.runs[SHAPES, first : out.used[SHAPES]]:
        if item != SYMBOL:
            _put(out, SOURCES, CLOSING if item == CLOSE else item)
            continue
        place, done = places[done], done + 1
        word = wide(corpus.text.source.tokens[place].word) if place >= 0 else -1
        _put(out, SOURCES, word if place >= 0 else -1 - _label(corpus, pairs[-1 - place]))
        plain = _mixed(plain, word if place >= 0 else _plain_gap(corpus, pairs[-1 - place]))
    out.used[SHAPES] = first
    return plain


@helper
def _write_target(
    corpus: ParsedCorpus, fragment: _Fragment, places: Array, facts: Record, out: Spellings
) -> tuple[int, int]:
    """Write a fragment's target side, and its shape if it has a tree.

    Returns hashes of the side with its gaps unnumbered: with labels, and without.
    """
    pairs, labelled, plain, latest = fragment.pairs, _mixed(0, facts.label), 0, 0
    for place in places:
        word = symbol = name = wide(corpus.text.target.tokens[max(place, 0)].word)
        if place < 0:
            gap, word, symbol = pairs[-1 - place], -1, -1
            for other in pairs[1:]:
                symbol -= other.starts[SOURCE] < gap.starts[SOURCE]
            facts.swap |= symbol > latest
            latest, name = symbol, -1 - _label(corpus, gap)
        _put(out, TARGETS, symbol)
        labelled, plain = _mixed(labelled, name), _mixed(plain, word)
    if pairs[0].nodes[TARGET] != NO_NODE and _has_shared_words(corpus):
        _put(out, SHAPES, facts.label)
        for _ in places:
            _put(out, SHAPES, SYMBOL)
        _put(out, SHAPES, CLOSE)
    elif pairs[0].nodes[TARGET] != NO_NODE:
        _write_shape(corpus.trees[TARGET].nodes, fragment, TARGET, out)
    return labelled, labelled if _has_shared_words(corpus) else plain


@helper
def _write_links(corpus: ParsedCorpus, sources: Array, targets: Array, out: Spellings) -> None:
    for i, word in enumerate(sources):
        if word >= 0:
            for linked in corpus.links[corpus.link_offsets[word] : corpus.link_offsets[word + 1]]:
                for j, position in enumerate(targets):
                    if position == linked:
                        _put(out, LINKS, i)
                        _put(out, LINKS, j)


@inline
def _hash_run(out: Spellings, facts: Record, run: int, seed: int) -> int:
    for value in out.runs[run, out.used[run] - facts.lengths[run] : out.used[run]]:
        seed = _mixed(seed, value)
    return seed


@kernel
def spell_fragments(corpus: ParsedCorpus, entries: Array, all_pairs: Array, out: Spellings) -> None:
    for index, entry in enumerate(entries):
        pairs, keys = all_pairs[entry.pair : entry.pair + entry.gaps + 1], out.keys[index]
        left_out = all_pairs[entry.pair + len(pairs) : entry.pair + len(pairs) + entry.left_out]
        fragment = _Fragment(pairs, left_out, entry.is_adjoining)
        facts, sources, targets = out.facts[index], out.places[SOURCE], out.places[TARGET]
        sources = sources[: _list_symbols(corpus.text.source, fragment, SOURCE, sources, facts)]
        targets = targets[: _list_symbols(corpus.text.target, fragment, TARGET, targets, facts)]
        facts.label, node = _label(corpus, pairs[0]), pairs[0].nodes[SOURCE]
        facts.root = facts.label if node == NO_NODE else corpus.trees[SOURCE].nodes[node].label
        if entry.gaps:
            facts.paste = sources[0] == targets[0] < 0 or sources[-1] == targets[-1] < 0
        facts.score = pairs[0].score
        for gap in pairs[1:]:
            facts.score -= gap.score
        for run in range(4):
            facts.lengths[run] = out.used[run]
        keys.words = plain_source = _write_source(corpus, fragment, sources, out)
        target, plain_target = _write_target(corpus, fragment, targets, facts, out)
        _write_links(corpus, sources, targets, out)
        for run in range(4):
            facts.lengths[run] = out.used[run] - facts.lengths[run]
        # Each kind has probabilities of its own.
        kind = TREE if entry.kind == SILENT else wide(entry.kind)
        keys.lone_source = _hash_run(out, facts, SOURCES, 0)
        keys.source, keys.target = _mixed(keys.lone_source, kind), _mixed(target, kind)
        keys.rule = _hash_run(
            out, facts, TARGETS, _mixed(_mixed(keys.source, facts.label), entry.kind)
        )
        keys.plain_source, keys.plain_target = (
            _mixed(plain_source, kind),
            _mixed(plain_target, kind),
        )
        keys.plain_rule = _hash_run(out, facts, TARGETS, _mixed(keys.plain_source, plain_target))
        keys.variant = _hash_run(out, facts, SHAPES, _hash_run(out, facts, LINKS, keys.rule))
