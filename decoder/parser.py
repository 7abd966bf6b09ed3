"""CKY+ (Chappelier and Rajman 1998): which rules apply to each span, bottom up.

A span lies between two nodes of the word graph. Each span extends the dots of shorter spans by
one arc or one gap; the dots that complete rules become cubes, and cube pruning picks the span's
items. Glue rules then chain spans from the start of the sentence, with no span limit.

With `looks_ahead`, the cubes go into a forest instead, and cube pruning runs once that is whole.
"""

import numpy as np

from hiero.base.jit import helper, inline, kernel, wide

from .beam import search_forest
from .containers import heap_pop, heap_push
from .cube_pruning import add_cube, prune, sort_into_cells
from .dots import (
    CROWDED,
    ROOT_DOT,
    add_dot,
    add_root_dot,
    extend_by_arc,
    extend_by_gap,
    list_growing,
    thin_dots,
)
from .forest import add_node, note_cube
from .inputs import (
    FINAL_GLUE_RULE,
    FINAL_START_RULE,
    GLUE2_RULE,
    GLUE_RULE,
    INVERTED_RULE,
    NONE,
    START_RULE,
    EncodedSentence,
    RuleTrie,
    SearchConfig,
    X,
)
from .memory import Chart, ChartFullError, LanguageModels, RuleCache
from .rules import built_in_rule, fetch_side, fetch_targets, rules_at, sentence_rules
from .word_graph import WordGraph


@inline
def _extend_dots(
    grammar: RuleTrie,
    chart: Chart,
    graph: WordGraph,
    sentence: EncodedSentence,
    start: int,
    end: int,
) -> None:
    """Add the dots over [start, end) that end in an arc, or in a gap over a shorter span."""
    for split in range(start, end):
        before, gap = chart.spans[start, split], chart.spans[split, end]
        arcs = range(graph.first_arcs[split, end], graph.first_arcs[split, end + 1])
        for dot in chart.growing[before.first_growing : before.end_growing]:
            for arc in arcs:
                extend_by_arc(grammar, chart, dot, arc, sentence.words[arc], graph.scores[arc])
            for cell in chart.cells[gap.first_cell : gap.end_cell]:
                extend_by_gap(grammar, chart, dot, cell, chart.items[cell].label)


@helper
def _queue_cube(
    config: SearchConfig, lm: LanguageModels, cache: RuleCache, chart: Chart, rule: int, dot: int
) -> None:
    add_cube(chart, config, lm, cache, rule, dot)


@inline
def offer_cube(
    config: SearchConfig, lm: LanguageModels, cache: RuleCache, chart: Chart, rule: int, dot: int
) -> None:
    """`rule` is the best one of a source side, or NONE."""
    if rule != NONE and config.looks_ahead:
        note_cube(chart, cache, rule, dot)
    elif rule != NONE:
        _queue_cube(config, lm, cache, chart, rule, dot)


@helper
def add_grammar_cubes(
    grammar: RuleTrie,
    config: SearchConfig,
    lm: LanguageModels,
    cache: RuleCache,
    chart: Chart,
    first: int,
) -> None:
    """Offer the rules that the dots from `first` on complete."""
    for dot in chart.dots[first : chart.used.dots]:
        fetch_side(grammar, cache, dot.node, dot.gaps)
    for dot in chart.dots[first : chart.used.dots]:
        fetch_targets(grammar, dot.node)
    for index in range(first, chart.used.dots):
        dot = chart.dots[index]
        rule = rules_at(grammar, config, lm, cache, dot.node, dot.gaps)
        if rule != NONE and config.looks_ahead:
            note_cube(chart, cache, rule, index)
        elif rule != NONE:  # not `offer_cube`, whose call would cost more than most cubes do
            add_cube(chart, config, lm, cache, rule, index)


@inline
def glue_dot(chart: Chart, first_cell: int, last_cell: int) -> int:
    """The first cell is NONE for a rule of one gap."""
    dot = ROOT_DOT if first_cell == NONE else add_dot(chart, ROOT_DOT, NONE, first_cell, 0.0)
    return add_dot(chart, dot, NONE, last_cell, 0.0)


@inline
def _x_cell(chart: Chart, start: int, end: int) -> int:
    span = chart.spans[start, end]
    for place in range(span.first_cell, span.end_cell):
        if chart.items[chart.cells[place]].label == X:
            return wide(chart.cells[place])
    return NONE


@helper
def _apply_unary_rules(
    grammar: RuleTrie,
    config: SearchConfig,
    lm: LanguageModels,
    cache: RuleCache,
    chart: Chart,
    span: tuple[int, int],
    first_item: int,
) -> int:
    """Apply rules whose source is one gap, in rounds. Returns where the span's items now begin.

    A round builds only on the round before it, so the hypergraph has no cycle.
    """
    base_end, cell = chart.used.items, first_item
    for _ in range(config.max_unary):
        first_dot = chart.used.dots
        while cell < chart.used.items:
            extend_by_gap(grammar, chart, ROOT_DOT, cell, chart.items[cell].label)
            cell = wide(chart.items[cell].cell_end)
        add_grammar_cubes(grammar, config, lm, cache, chart, first_dot)
        for dot in chart.dots[first_dot : chart.used.dots]:
            dot.grows = False  # the finished span starts the longer sides
        prune(chart, config, lm, cache, span, config.pop_limit, False)
    end = chart.used.items
    if end == base_end:
        return first_item
    # Edges point at the rounds' items, so copies are sorted into the span's cells.
    if 2 * end - first_item >= len(chart.items):
        raise ChartFullError
    for index in range(first_item, end):
        chart.items[chart.used.items] = chart.items[index]
        chart.used.items += 1
    sort_into_cells(chart.items, end, chart.used.items)
    return int(end)


@helper
def list_cells(chart: Chart, first_item: int, label_limit: int) -> None:
    """List the cells of the items from `first_item` on: all, or those with the best items."""
    first, cell = chart.used.cells, first_item
    while cell < chart.used.items:
        chart.cells[chart.used.cells] = cell
        chart.used.cells += 1
        cell = wide(chart.items[cell].cell_end)
    count = chart.used.cells - first
    if count > label_limit:
        if count > len(chart.heap):
            raise ChartFullError
        for place, cell in enumerate(chart.cells[first : first + count]):
            heap_push(chart.heap, place, chart.items[cell].score, cell)
        for place in range(label_limit):
            chart.cells[first + place] = heap_pop(chart.heap, count - place)[1]
        chart.used.cells = first + label_limit


@inline
def _add_items(
    grammar: RuleTrie,
    config: SearchConfig,
    lm: LanguageModels,
    cache: RuleCache,
    chart: Chart,
    graph: WordGraph,
    sentence: EncodedSentence,
    span: tuple[int, int],
    binary_glue: tuple[int, int],
) -> None:
    """Queue the sentence's own rules beside the grammar's, and make the span's cells."""
    (start, end), first_item = span, chart.used.items
    is_unknown = chart.queue.size == 0
    for arc in range(graph.first_arcs[start, end], graph.first_arcs[start, end + 1]):
        first, last = sentence.word_rules[arc], sentence.word_rules[arc + 1]
        rule = sentence_rules(config, lm, cache, sentence, first, last, is_unknown)
        dot = add_dot(chart, ROOT_DOT, arc, NONE, graph.scores[arc])
        offer_cube(config, lm, cache, chart, rule, dot)
    for rule in binary_glue:
        for split in range(start + 1, end if rule != NONE else 0):
            left, right = _x_cell(chart, start, split), _x_cell(chart, split, end)
            if left != NONE and right != NONE:
                offer_cube(config, lm, cache, chart, rule, glue_dot(chart, left, right))
    # A lattice's best path is searched as its sentence would be, and the rest half as widely.
    is_likely = graph.on_best_path[start] and graph.on_best_path[end]
    pop_limit = config.pop_limit if is_likely else (config.pop_limit + 1) // 2
    if config.looks_ahead:
        add_node(chart, cache, span, pop_limit, False)
    else:
        prune(chart, config, lm, cache, span, pop_limit, False)
    if config.max_unary:
        first_item = _apply_unary_rules(grammar, config, lm, cache, chart, span, first_item)
    list_cells(chart, first_item, config.label_limit)


@inline
def _fill_span(
    grammar: RuleTrie,
    config: SearchConfig,
    lm: LanguageModels,
    cache: RuleCache,
    chart: Chart,
    graph: WordGraph,
    sentence: EncodedSentence,
    span: tuple[int, int],
    binary_glue: tuple[int, int],
) -> None:
    start, end = span
    entry, first_dot = chart.spans[start, end], chart.used.dots
    entry.first_cell = entry.end_cell = chart.used.cells
    _extend_dots(grammar, chart, graph, sentence, start, end)
    if chart.used.dots - first_dot > min(max(CROWDED, config.pop_limit), config.dot_limit):
        thin_dots(chart, first_dot, config.pop_limit, config.dot_limit)
    # A span past the limit keeps its dots: a wider span may have a shorter path.
    if graph.in_limit[start, end]:
        add_grammar_cubes(grammar, config, lm, cache, chart, first_dot)
        _add_items(grammar, config, lm, cache, chart, graph, sentence, span, binary_glue)
    for cell in chart.cells[entry.first_cell : chart.used.cells]:
        extend_by_gap(grammar, chart, ROOT_DOT, cell, chart.items[cell].label)
    entry.first_growing = chart.used.growing
    list_growing(chart, first_dot)
    entry.end_cell, entry.end_growing = chart.used.cells, chart.used.growing


@inline
def _is_glued(config: SearchConfig, label: int) -> bool:
    is_listed = len(config.glued_labels) == 0
    for listed in config.glued_labels:
        is_listed |= listed == label
    return is_listed


@inline
def _prefix_rules(
    config: SearchConfig,
    lm: LanguageModels,
    cache: RuleCache,
    sentence: EncodedSentence,
    is_goal: bool,
) -> tuple[int, int]:
    """S -> X and S -> S X. The goal's have the mark that ends a sentence."""
    start, glue = (FINAL_START_RULE, FINAL_GLUE_RULE) if is_goal else (START_RULE, GLUE_RULE)
    start_rule = built_in_rule(config, lm, cache, sentence, start)
    return start_rule, built_in_rule(config, lm, cache, sentence, glue)


@inline
def _glue_prefix(
    config: SearchConfig,
    lm: LanguageModels,
    cache: RuleCache,
    chart: Chart,
    rules: tuple[int, int],
    splits: tuple[int, int],
    is_goal: bool,
) -> None:
    """Build the S items up to the end of `splits`, from a shorter S and one more span."""
    (start_rule, glue_rule), (first_split, end) = rules, splits
    for split in range(first_split, end):
        last, prefix = chart.spans[split, end], wide(chart.prefixes[split])
        for cell in chart.cells[last.first_cell : last.end_cell]:
            if (split == 0 or prefix != NONE) and _is_glued(config, chart.items[cell].label):
                rule = glue_rule if split else start_rule
                offer_cube(config, lm, cache, chart, rule, glue_dot(chart, prefix, cell))
    first_item = chart.used.items
    if config.looks_ahead:
        add_node(chart, cache, (0, end), config.pop_limit, True)
    else:
        prune(chart, config, lm, cache, (0, end), config.pop_limit, is_goal)
    chart.prefixes[end] = first_item if chart.used.items > first_item else NONE


@inline
def clear(chart: Chart, config: SearchConfig) -> None:
    used, queue = chart.used, chart.queue
    used.cells = used.cubes = used.items = used.edges = used.tails = 0
    queue.size, queue.candidates, queue.beam, queue.floor = 0, 0, config.beam, -np.inf
    add_root_dot(chart)


@kernel
def parse(
    grammar: RuleTrie,
    config: SearchConfig,
    lm: LanguageModels,
    cache: RuleCache,
    chart: Chart,
    graph: WordGraph,
    sentence: EncodedSentence,
) -> int:
    """Build the hypergraph of a sentence. Returns its goal item, or NONE."""
    clear(chart, config)
    straight = inverted = NONE
    if config.glue2:
        straight = built_in_rule(config, lm, cache, sentence, GLUE2_RULE)
    if config.inverted_glue:
        inverted = built_in_rule(config, lm, cache, sentence, INVERTED_RULE)
    last_node, first_start, glue = len(graph.horizons) - 1, 0, (straight, inverted)
    chart.prefixes[0], rules = NONE, (NONE, NONE)
    for end in range(1, last_node + 1):
        empty = chart.spans[end - 1, end - 1]
        empty.first_growing, empty.end_growing = 0, 1  # the root dot
        while graph.horizons[first_start] < end:
            first_start += 1
        for start in range(end - 1, first_start - 1, -1):
            _fill_span(grammar, config, lm, cache, chart, graph, sentence, (start, end), glue)
        is_goal = end == last_node
        if end == 1 or is_goal:
            rules = _prefix_rules(config, lm, cache, sentence, is_goal)
        _glue_prefix(config, lm, cache, chart, rules, (first_start, end), is_goal)
    goal = wide(chart.prefixes[last_node])
    if config.looks_ahead and goal != NONE:
        return search_forest(chart, config, lm, cache, goal)
    return goal
