"""What the search reads: a grammar, weights with limits, and a sentence, all as flat arrays."""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array

# Features that the search itself produces. They open every weight and feature vector.
LM, SECOND_LM, LM_OOV, WORD_PENALTY, GLUE, PASS_THROUGH, GLUE2, INVERTED_GLUE = range(8)
NO_FEATURE = -1
MAX_MODELS = 2
PER_WORD = -1 / np.log(10)

NONE = -1  # no node, item, edge or derivation
X = 0  # the label of plain Hiero rules
FIRST_GAP, SECOND_GAP = -1, -2  # in a target side: the gaps count down, in source order
MAX_GAPS = 60  # in one rule; each takes a bit of an integer
UNKNOWN_WORD = 2**31 - 1  # a source id that matches no rule


class RuleTrie(NamedTuple):
    """Rules in a trie over their source sides. Node 0 is the root.

    A source symbol is a word id, or `-1 - label` for a gap. A node's children are contiguous
    and sorted by symbol. The arrays may be mapped from a damaged file, so `rules.py`, which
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
    """The weights, and the limits of the search."""

    weights: Array
    columns: Array  # per column of `RuleTrie.features`: its place in `weights`
    vocabulary_size: int  # of the grammar's target side
    pop_limit: int
    beam: float  # how far a candidate may fall behind its span's best; or infinite
    looks_ahead: bool  # whether to build a forest first; it needs one label and no unary rules
    rule_limit: int
    label_limit: int
    dot_limit: int  # per span
    max_unary: int  # the longest chain of unary rules over one span
    glued_labels: Array  # those that glue joins; if there are none, any
    open_labels: Array  # those that a word without a rule gets; if there are none, X
    glue2: bool
    inverted_glue: bool
    banned_word: int  # a rule that writes this word is never used; or NONE


# Output words beyond the grammar's vocabulary: the two sentence marks, then the sentence's own.
BEGIN_MARK, END_MARK, FIRST_NEW_WORD = range(3)

# Rules that come with the sentence rather than from the grammar: these seven, then those that
# translate one arc each (a copied word, or a glossary term).
START_RULE, GLUE_RULE, FINAL_START_RULE, FINAL_GLUE_RULE, GLUE2_RULE, INVERTED_RULE = range(6)
UNARY_RULE, FIRST_WORD_RULE = 6, 7


class EncodedSentence(NamedTuple):
    """Source word ids, and the rules that come with them."""

    words: Array  # per arc of its `WordGraph`
    word_rules: Array  # per arc, and one more: its first rule
    target_offsets: Array  # per rule, and one more
    targets: Array
    features: Array  # per rule: the feature that it counts, or NO_FEATURE


class DamagedGrammarError(Exception):
    """An offset or id in the grammar points outside its array."""
