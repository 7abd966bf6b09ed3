"""The forest of a parsed sentence: which rules match each subtree, bottom up (Huang et al. 2006).

The tree and the rules' source sides are both written as brackets, so matching follows the trie
along the tree's marks. Just inside an opening bracket, a gap may stand for all of that subtree.

With glue, every subtree can back off, so there is always a translation: its children's best
translations, joined in their order.
"""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, Record, helper, inline, kernel, wide

from .dots import ROOT_DOT, add_dot, extend_by_arc, extend_by_gap, glue_dot
from .forest import add_best_node, add_cube, clear, end_cell
from .inputs import FINAL_START_RULE, GLUE2_RULE, INVERTED_RULE, NONE, UNARY_RULE, RuleTrie, X
from .memory import GOAL_CELL, SPAN_CELL, ParseForest, Task
from .rules import glue_rule, rules_at, sentence_rules
from .trie import gap_children

# A bracket or a word. An opening bracket's subtree covers the words [start, end) and the marks
# before `after`. A word has only its `start`. The matcher fills in the subtree's forest nodes.
_FIELDS = ("symbol", "start", "end", "after", "first_node", "end_node", "best_node")
MARK = np.dtype([(name, "i4") for name in _FIELDS])


class InputTree(NamedTuple):
    marks: Array
    bottom_up: Array  # the places of the opening brackets


@inline
def _is_word(mark: Record) -> bool:
    return bool(mark.after == 0 and mark.start != NONE)


@inline
def _extend_by_subtree(grammar: RuleTrie, forest: ParseForest, dot: int, top: Record) -> None:
    """A gap takes the node with its label. X, the label of what backs off, fits any other."""
    first, end = gap_children(grammar, forest.dots[dot].trie_node)
    for gap in range(first, end):
        wanted = -1 - grammar.symbols[gap]
        for node in range(top.first_node, top.end_node):
            label = forest.nodes[node].label
            if label == wanted or label == X or wanted == X:  # noqa: SIM109
                extend_by_gap(grammar, forest, dot, node, wanted)


@helper
def _match(grammar: RuleTrie, forest: ParseForest, marks: Array, top: int) -> None:
    """Add the dots of all fragments that begin at `top`. Each notes the mark that it needs next."""
    dot, first = ROOT_DOT, forest.used.dots
    forest.next_marks[ROOT_DOT] = top
    while dot < forest.used.dots:
        place, new = wide(forest.next_marks[dot]), forest.used.dots
        if place < marks[top].after:
            mark = marks[place]
            extend_by_arc(
                grammar, forest, dot, mark.start if _is_word(mark) else NONE, mark.symbol, 0.0
            )
            forest.next_marks[new : forest.used.dots] = place + 1
            if place > top + 1 and marks[place - 1].after and forest.dots[dot].tail == NONE:
                new = forest.used.dots
                _extend_by_subtree(grammar, forest, dot, marks[place - 1])
                forest.next_marks[new : forest.used.dots] = marks[place - 1].after - 1
        dot = max(dot + 1, first)


@helper
def _match_words(grammar: RuleTrie, forest: ParseForest, words: Array, top: Record) -> int:
    """The dot of the plain rules for all words of a subtree, or NONE."""
    dot = ROOT_DOT
    for arc in range(top.start, top.end):
        new: int = forest.used.dots
        extend_by_arc(grammar, forest, dot, arc, words[arc], 0.0)
        if forest.used.dots == new:
            return NONE
        dot = new
    return dot


@helper
def _end_cell(task: Task, forest: ParseForest, start: int, end: int, kind: int) -> int:
    """X is never dropped, since it is the only label that is sure to get an item."""
    limits = task.config.pop_limit, task.config.label_limit
    return end_cell(task, forest, (start, end), kind, limits, True)


@inline
def _back_off(
    task: Task, forest: ParseForest, marks: Array, top: int, rules: tuple[int, int, int]
) -> None:
    """Join a subtree's children two at a time from the left. The last join's cubes stay open."""
    (unary, straight, inverted), first_child = rules, marks[top + 1]
    joined, place, last = wide(first_child.best_node), first_child.after, marks[top].after - 1
    if place == last and joined != NONE:
        add_cube(forest, task.cache, unary, glue_dot(forest, NONE, joined))
    while place < last and joined != NONE and marks[place].best_node != NONE:
        child = marks[place]
        for rule in (straight, inverted):
            add_cube(forest, task.cache, rule, glue_dot(forest, joined, child.best_node))
        place = child.after
        if place < last:
            joined = _end_cell(task, forest, marks[top].start, child.end, SPAN_CELL)


@inline
def _add_grammar_cubes(task: Task, forest: ParseForest, marks: Array, top: int) -> None:
    """Add the cubes of the fragments that match a subtree, and of plain rules for its words."""
    first_dot = forest.used.dots
    _match(task.grammar, forest, marks, top)
    end_dot = forest.used.dots
    plain = _match_words(task.grammar, forest, task.sentence.words, marks[top])
    for index in range(first_dot, forest.used.dots):
        if forest.next_marks[index] == marks[top].after if index < end_dot else index == plain:
            dot = forest.dots[index]
            add_cube(forest, task.cache, rules_at(task, dot.trie_node, dot.gaps), index)


@kernel
def parse_tree(task: Task, forest: ParseForest, tree: InputTree) -> int:
    """Build the forest of a parsed sentence. Returns its goal node, or NONE."""
    clear(forest)
    config, word_rules = task.config, task.sentence.word_rules
    joiners = (
        glue_rule(task, UNARY_RULE, config.glue),
        glue_rule(task, GLUE2_RULE, config.glue or config.glue2),
        glue_rule(task, INVERTED_RULE, config.inverted_glue),
    )
    for place in tree.bottom_up:
        top = tree.marks[place]
        if _is_word(tree.marks[place + 1]):
            rule = sentence_rules(task, word_rules[top.start], word_rules[top.end], False)
            add_cube(forest, task.cache, rule, add_dot(forest, ROOT_DOT, top.start, NONE, 0.0))
        else:
            _back_off(task, forest, tree.marks, place, joiners)
        _add_grammar_cubes(task, forest, tree.marks, place)
        top.first_node = forest.used.nodes
        is_empty = _end_cell(task, forest, top.start, top.end, SPAN_CELL) == NONE
        top.end_node = forest.used.nodes
        top.best_node = NONE if is_empty else add_best_node(forest)
    root, rule = tree.marks[0], glue_rule(task, FINAL_START_RULE, True)
    for node in range(root.first_node, root.end_node):
        add_cube(forest, task.cache, rule, glue_dot(forest, NONE, node))
    return _end_cell(task, forest, root.start, root.end, GOAL_CELL)
