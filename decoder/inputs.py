"""What the search reads: a grammar, weights with limits, and a sentence, all as flat arrays."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, compiled_as, inline

NONE = -1  # no node, item, hyperedge or derivation
X = 0  # the label of plain Hiero rules
FIRST_GAP, SECOND_GAP = -1, -2  # in a target side: the gaps count down, in source order
MAX_GAPS = 60  # in one rule; each takes a bit of an integer
UNKNOWN_WORD = 2**31 - 1  # a source id that matches no rule
UNLIMITED = 2**31 - 1  # as a limit of the search


class RuleTrie(NamedTuple):
    """Rules in a trie over their source sides. Node 0 is the root.

    A source symbol is a word id, or `-1 - label` for a gap. A node's children are contiguous
    and sorted by symbol. The arrays may be mapped from a damaged file, so `trie.py`, which
    alone follows their offsets, checks each one that it uses.

    Each sentence may come with a trie of its own. The search keeps the rules that it has prepared,
    so a rule's number must mean the same in all of them.
    """

    symbols: Array  # per node: the symbol that leads to it
    children: Array  # per node, and one more: its first child
    first_rules: Array  # per node
    rule_counts: Array  # per node
    labels: Array  # per rule: its left-hand side
    target_offsets: Array  # per rule, and one more
    targets: Array
    features: Array  # rules x columns
    word_limit: int  # target words have lower ids


class SearchConfig(NamedTuple):
    """The weights, the glue rules that are on, and the limits of the search."""

    weights: Array
    pop_limit: int
    beam: float  # how far a candidate may fall behind its cell's best; or infinite
    shares_beam: bool  # whether unpromising cells get less; it needs one label and no unary rules
    rule_limit: int
    label_count: int
    label_limit: int
    dot_limit: int  # per span
    max_unary: int  # the longest chain of unary rules over one span
    glued_labels: Array  # those that glue joins, or without glue the root's; if there are none, any
    open_labels: Array  # those that a word without a rule gets; if there are none, X
    glue: bool
    glue2: bool
    inverted_glue: bool
    distortion_limit: int  # above 0, glue may jump this far in the source: see `stacks.py`
    banned_word: int  # a rule that writes this word is never used; or NONE


# Output words beyond the grammar's vocabulary: <s> and </s>, then the sentence's own.
BEGIN_WORD, END_WORD, FIRST_NEW_WORD = range(3)

# Rules that come with the sentence rather than from the grammar: these seven, then those that
# begin at one arc each (a copied word, a guess or a glossary term), then any frames.
START_RULE, GLUE_RULE, FINAL_START_RULE, FINAL_GLUE_RULE, GLUE2_RULE, INVERTED_RULE = range(6)
UNARY_RULE, FIRST_WORD_RULE = 6, 7


class EncodedSentence(NamedTuple):
    """Source word ids, and the rules that come with them."""

    words: Array  # per arc of its `WordGraph`
    word_rules: Array  # per arc, and one more: its first rule
    reaches: Array  # per arc: the arcs in a row that those rules cover. In a lattice it is 1
    target_offsets: Array  # per rule, and one more
    targets: Array
    vocabulary_size: int  # of the grammar's target side


@inline
def is_word(symbol: int, vocabulary_size: int) -> bool:
    """Whether a symbol of a target side is an output word, and not a gap, <s> or </s>."""
    return symbol >= 0 and not BEGIN_WORD <= symbol - vocabulary_size <= END_WORD


def builds_prefix(origin: int) -> bool:
    """Whether a rule is one of the four glue rules that build S."""
    return origin < 0 and -1 - origin <= FINAL_GLUE_RULE


compiled_as(builds_prefix)(lambda origin: builds_prefix)  # for scorers too


@lru_cache(maxsize=16)
def _glue_targets(vocabulary_size: int) -> tuple[list[int], list[int]]:
    """The target offsets and targets of the rules before FIRST_WORD_RULE."""
    begin, end = vocabulary_size + BEGIN_WORD, vocabulary_size + END_WORD
    targets = {
        START_RULE: [begin, FIRST_GAP],
        GLUE_RULE: [FIRST_GAP, SECOND_GAP],
        FINAL_START_RULE: [begin, FIRST_GAP, end],
        FINAL_GLUE_RULE: [FIRST_GAP, SECOND_GAP, end],
        GLUE2_RULE: [FIRST_GAP, SECOND_GAP],
        INVERTED_RULE: [SECOND_GAP, FIRST_GAP],
        UNARY_RULE: [FIRST_GAP],
    }.values()
    return [0, *accumulate(map(len, targets))], list(chain(*targets))


def encode_sentence(
    words: Sequence[int],
    options: Sequence[Sequence[Sequence[int]]],
    vocabulary_size: int,
    frames: Sequence[Sequence[int]] = (),
    reaches: Sequence[int] | None = None,
) -> EncodedSentence:
    """Encode each arc's word, and its `options`: the translations that need no grammar rule.

    `frames` are the target sides of any rules for `frames.py`.
    """
    offsets, targets = map(list, _glue_targets(vocabulary_size))
    word_rules = [FIRST_WORD_RULE]
    for of_arc in options:
        for option in of_arc:
            targets += option
            offsets.append(len(targets))
        word_rules.append(len(offsets) - 1)
    for frame in frames:
        targets += frame
        offsets.append(len(targets))
    bounds, symbols = np.array(offsets), np.array(targets, np.int32)
    bounds.flags.writeable = symbols.flags.writeable = False  # the numba types of a mapped grammar
    own = np.array(word_rules), np.ones(len(words), int) if reaches is None else np.array(reaches)
    return EncodedSentence(np.array(words), *own, bounds, symbols, vocabulary_size)


class DamagedGrammarError(Exception):
    """An offset or id in the grammar points outside its array."""
