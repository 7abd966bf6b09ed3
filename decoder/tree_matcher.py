"""Which rules apply to each node of the input's parse tree, bottom up (Huang et al. 2006).

The tree and the rules' source sides are both written as brackets, so matching follows the trie
along the tree's marks. Just inside an opening bracket, a gap may stand for all of that node.

Every node also has ways to back off, so there is always a translation: plain rules for its words,
and its children's best translations in their order.
"""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, Record, helper, inline, kernel, wide

from .cube_pruning import prune
from .dots import ROOT_DOT, add_dot, extend_by_arc, extend_by_gap
from .inputs import (
    FINAL_START_RULE,
    GLUE2_RULE,
    INVERTED_RULE,
    NONE,
    UNARY_RULE,
    EncodedSentence,
    RuleTrie,
    SearchConfig,
    X,
)
from .memory import Chart, LanguageModels, RuleCache
from .parser import clear, glue_dot, list_cells, offer_cube
from .rules import built_in_rule, gap_children, rules_at, sentence_rules

# An opening bracket has a node, which covers the words [start, end) and the marks before `after`.
# A word has only its `start`. The matcher fills in the cells.
MARK = np.dtype(
    [(name, "i4") for name in ("symbol", "start", "end", "after", "first_cell", "end_cell")]
)


class InputTree(NamedTuple):
    marks: Array
    bottom_up: Array  # the places of the opening brackets


@inline
def _is_word(mark: Record) -> bool:
    return bool(mark.after == 0 and mark.start != NONE)


@inline
def _extend_by_node(grammar: RuleTrie, chart: Chart, dot: int, node: Record) -> None:
    """A gap takes the cell with its label. X, the label of what backs off, fits any other."""
    first, end = gap_children(grammar, chart.dots[dot].node)
    for gap in range(first, end):
        wanted = -1 - grammar.symbols[gap]
        for cell in chart.cells[node.first_cell : node.end_cell]:
            label = chart.items[cell].label
            if label == wanted or label == X or wanted == X:  # noqa: SIM109
                extend_by_gap(grammar, chart, dot, cell, wanted)


@helper
def _match(grammar: RuleTrie, chart: Chart, marks: Array, top: int) -> None:
    """Add the dots of all fragments from one node. Each notes the mark that it needs next."""
    dot, first = ROOT_DOT, chart.used.dots
    chart.next_marks[ROOT_DOT] = top
    while dot < chart.used.dots:
        place, new = wide(chart.next_marks[dot]), chart.used.dots
        if place < marks[top].after:
            mark = marks[place]
            extend_by_arc(
                grammar, chart, dot, mark.start if _is_word(mark) else NONE, mark.symbol, 0.0
            )
            chart.next_marks[new : chart.used.dots] = place + 1
            if place > top + 1 and marks[place - 1].after and chart.dots[dot].cell == NONE:
                new = chart.used.dots
                _extend_by_node(grammar, chart, dot, marks[place - 1])
                chart.next_marks[new : chart.used.dots] = marks[place - 1].after - 1
        dot = max(dot + 1, first)


@helper
def _match_words(grammar: RuleTrie, chart: Chart, words: Array, node: Record) -> int:
    """The dot of the plain rules for all of a node's words, or NONE."""
    dot = ROOT_DOT
    for arc in range(node.start, node.end):
        new: int = chart.used.dots
        extend_by_arc(grammar, chart, dot, arc, words[arc], 0.0)
        if chart.used.dots == new:
            return NONE
        dot = new
    return dot


@inline
def _best_cell(chart: Chart, node: Record) -> int:
    best = NONE
    for cell in chart.cells[node.first_cell : node.end_cell]:
        if best == NONE or chart.items[cell].score > chart.items[best].score:
            best = wide(cell)
    return best


@helper
def _back_off(
    config: SearchConfig,
    lm: LanguageModels,
    cache: RuleCache,
    chart: Chart,
    marks: Array,
    top: int,
    rules: tuple[int, int, int],
) -> None:
    """Queue a node's children, joined two at a time from the left. The queue must be empty."""
    unary, straight, inverted = rules
    joined, place, last = (
        _best_cell(chart, marks[top + 1]),
        marks[top + 1].after,
        marks[top].after - 1,
    )
    if place == last and joined != NONE:
        offer_cube(config, lm, cache, chart, unary, glue_dot(chart, NONE, joined))
    while place < last and joined != NONE:
        child, cell = marks[place], _best_cell(chart, marks[place])
        if cell == NONE:  # only forced decoding leaves a node without items
            return
        for rule in (straight, inverted):
            offer_cube(config, lm, cache, chart, rule, glue_dot(chart, joined, cell))
        place, joined = child.after, wide(chart.used.items)
        if place < last:
            prune(chart, config, lm, cache, (marks[top].start, child.end), config.pop_limit, False)
            joined = joined if chart.used.items > joined else NONE


@kernel
def parse_tree(
    grammar: RuleTrie,
    config: SearchConfig,
    lm: LanguageModels,
    cache: RuleCache,
    chart: Chart,
    tree: InputTree,
    sentence: EncodedSentence,
) -> int:
    """Build the hypergraph of a parsed sentence. Returns its goal item, or NONE."""
    clear(chart, config)
    joiners = (
        built_in_rule(config, lm, cache, sentence, UNARY_RULE),
        built_in_rule(config, lm, cache, sentence, GLUE2_RULE),
        built_in_rule(config, lm, cache, sentence, INVERTED_RULE) if config.inverted_glue else NONE,
    )
    for top in tree.bottom_up:
        node = tree.marks[top]
        if _is_word(tree.marks[top + 1]):
            first, end = sentence.word_rules[node.start], sentence.word_rules[node.end]
            rule = sentence_rules(config, lm, cache, sentence, first, end, False)
            offer_cube(
                config, lm, cache, chart, rule, add_dot(chart, ROOT_DOT, node.start, NONE, 0.0)
            )
        else:
            _back_off(config, lm, cache, chart, tree.marks, top, joiners)
        first_dot = chart.used.dots
        _match(grammar, chart, tree.marks, top)
        end_dot, plain = chart.used.dots, _match_words(grammar, chart, sentence.words, node)
        for index in range(first_dot, chart.used.dots):
            if chart.next_marks[index] == node.after if index < end_dot else index == plain:
                dot = chart.dots[index]
                rule = rules_at(grammar, config, lm, cache, dot.node, dot.gaps)
                offer_cube(config, lm, cache, chart, rule, index)
        first_item, node.first_cell = chart.used.items, chart.used.cells
        prune(chart, config, lm, cache, (node.start, node.end), config.pop_limit, False)
        list_cells(chart, first_item, config.label_limit)
        node.end_cell = chart.used.cells
    root, goal = tree.marks[0], wide(chart.used.items)
    rule = built_in_rule(config, lm, cache, sentence, FINAL_START_RULE)
    for cell in chart.cells[root.first_cell : root.end_cell]:
        offer_cube(config, lm, cache, chart, rule, glue_dot(chart, NONE, cell))
    prune(chart, config, lm, cache, (root.start, root.end), config.pop_limit, True)
    return goal if chart.used.items > goal else NONE
