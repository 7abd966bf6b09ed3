"""CKY+ (Chappelier and Rajman 1998): which rules apply to each span, bottom up.

A *dot* is a source side matched so far. Each span extends the dots of shorter spans by one word
or one gap; the dots that complete rules become cubes, and cube pruning picks the span's items.
Glue rules then chain spans from the start of the sentence, with no span limit.
"""

from .cube_pruning import add_cube, prune, sort_into_cells
from .inputs import (
    FINAL_GLUE_RULE,
    FINAL_START_RULE,
    GLUE2_RULE,
    GLUE_RULE,
    INVERTED_RULE,
    NONE,
    START_RULE,
    DamagedGrammarError,
    EncodedSentence,
    RuleTrie,
    SearchConfig,
    X,
)
from .jit import helper, inline, kernel
from .memory import Chart, ChartFullError, LanguageModels, RuleCache
from .rules import child, has_children, rules_at, sentence_rules

_ROOT = 0


@inline
def _add_dot(chart: Chart, node: int, first_cell: int, second_cell: int) -> None:
    if node != NONE:
        if chart.used.dots == len(chart.dots):
            raise ChartFullError
        dot = chart.dots[chart.used.dots]
        dot.node, dot.cells[0], dot.cells[1] = node, first_cell, second_cell
        chart.used.dots += 1


@inline
def _add_gap_dots(
    grammar: RuleTrie, chart: Chart, node: int, cells: tuple[int, int], items: tuple[int, int]
) -> None:
    """Extend a dot by a gap, once for each cell among `items` whose label fits."""
    cell = items[0]
    while cell < items[1]:
        extended = child(grammar, node, -1 - chart.items[cell].label)
        if cells[0] == NONE:
            _add_dot(chart, extended, cell, NONE)
        elif cells[1] == NONE:
            _add_dot(chart, extended, cells[0], cell)
        elif extended != NONE:
            raise DamagedGrammarError
        cell = chart.items[cell].cell_end


@helper
def _extend_dots(grammar: RuleTrie, chart: Chart, word: int, start: int, end: int) -> None:
    """Add the dots over [start, end) that end in its last word, or in a shorter gap."""
    if end - start == 1:
        _add_dot(chart, child(grammar, _ROOT, word), NONE, NONE)
    for split in range(start + 1, end):
        before, gap = chart.spans[start, split - start], chart.spans[split, end - split]
        for dot in chart.dots[before.first_dot : before.end_dot]:
            cells = dot.cells[0], dot.cells[1]
            if split == end - 1:
                _add_dot(chart, child(grammar, dot.node, word), cells[0], cells[1])
            _add_gap_dots(grammar, chart, dot.node, cells, (gap.first_item, gap.end_item))


@helper
def _add_grammar_cubes(
    grammar: RuleTrie,
    config: SearchConfig,
    lm: LanguageModels,
    cache: RuleCache,
    chart: Chart,
    first: int,
) -> None:
    """Queue the rules that the dots from `first` on complete, and drop dots that cannot grow."""
    kept = first
    for index in range(first, chart.used.dots):
        dot = chart.dots[index]
        gaps = (dot.cells[0] != NONE) + (dot.cells[1] != NONE)
        rule = rules_at(grammar, config, lm, cache, dot.node, gaps)
        add_cube(chart, config, lm, cache.rules, (rule, int(dot.cells[0]), int(dot.cells[1])))
        if has_children(grammar, dot.node):
            chart.dots[kept] = dot
            kept += 1
    chart.used.dots = kept


@helper
def _add_own_cube(
    config: SearchConfig,
    lm: LanguageModels,
    cache: RuleCache,
    chart: Chart,
    corner: tuple[int, int, int],
) -> None:
    add_cube(chart, config, lm, cache.rules, corner)


@inline
def _x_cell(chart: Chart, start: int, end: int) -> int:
    span = chart.spans[start, end - start]
    found = span.first_item < span.end_item and chart.items[span.first_item].label == X
    return int(span.first_item) if found else NONE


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
    first_dot, base_end, latest = chart.used.dots, chart.used.items, first_item
    for _ in range(config.max_unary):
        _add_gap_dots(grammar, chart, _ROOT, (NONE, NONE), (latest, chart.used.items))
        _add_grammar_cubes(grammar, config, lm, cache, chart, first_dot)
        chart.used.dots, latest = first_dot, chart.used.items
        prune(chart, config, lm, cache.rules, span, False)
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


@inline
def _fill_span(
    grammar: RuleTrie,
    config: SearchConfig,
    lm: LanguageModels,
    cache: RuleCache,
    chart: Chart,
    sentence: EncodedSentence,
    span: tuple[int, int],
    binary_glue: tuple[int, int],
) -> None:
    start, end = span
    entry = chart.spans[start, end - start]
    first_dot, first_item = chart.used.dots, chart.used.items
    _extend_dots(grammar, chart, sentence.words[end - 1], start, end)
    _add_grammar_cubes(grammar, config, lm, cache, chart, first_dot)
    if end - start == 1:
        first, last = sentence.word_rules[start], sentence.word_rules[end]
        rule = sentence_rules(config, lm, cache, sentence, first, last)
        _add_own_cube(config, lm, cache, chart, (rule, NONE, NONE))
    for rule in binary_glue:
        for split in range(start + 1, end if rule != NONE else 0):
            left, right = _x_cell(chart, start, split), _x_cell(chart, split, end)
            if left != NONE and right != NONE:
                _add_own_cube(config, lm, cache, chart, (rule, left, right))
    prune(chart, config, lm, cache.rules, span, False)
    if config.max_unary:
        first_item = _apply_unary_rules(grammar, config, lm, cache, chart, span, first_item)
    _add_gap_dots(grammar, chart, _ROOT, (NONE, NONE), (first_item, chart.used.items))
    entry.first_item, entry.end_item = first_item, chart.used.items
    entry.first_dot, entry.end_dot = first_dot, chart.used.dots


@inline
def _glue_prefix(
    config: SearchConfig,
    lm: LanguageModels,
    cache: RuleCache,
    chart: Chart,
    sentence: EncodedSentence,
    end: int,
) -> None:
    """Build the S items over [0, end), from a shorter S and a last piece of any label."""
    is_goal = end == len(sentence.words)
    index = FINAL_START_RULE if is_goal else START_RULE
    start_rule = sentence_rules(config, lm, cache, sentence, index, index + 1)
    index = FINAL_GLUE_RULE if is_goal else GLUE_RULE
    glue_rule = sentence_rules(config, lm, cache, sentence, index, index + 1)
    for split in range(max(0, end - config.max_span), end):
        piece = chart.spans[split, end - split]
        cell = int(piece.first_item)
        while cell < piece.end_item:
            if split == 0:
                _add_own_cube(config, lm, cache, chart, (start_rule, cell, NONE))
            elif chart.prefixes[split] != NONE:
                _add_own_cube(config, lm, cache, chart, (glue_rule, chart.prefixes[split], cell))
            cell = chart.items[cell].cell_end
    first_item = chart.used.items
    prune(chart, config, lm, cache.rules, (0, end), is_goal)
    chart.prefixes[end] = first_item if chart.used.items > first_item else NONE


@kernel
def parse(
    grammar: RuleTrie,
    config: SearchConfig,
    lm: LanguageModels,
    cache: RuleCache,
    chart: Chart,
    sentence: EncodedSentence,
) -> int:
    """Build the hypergraph of a sentence. Returns its goal item, or NONE."""
    used = chart.used
    used.dots = used.items = used.edges = used.candidates = used.heap = 0
    straight = inverted = NONE
    if config.glue2:
        straight = sentence_rules(config, lm, cache, sentence, GLUE2_RULE, GLUE2_RULE + 1)
    if config.inverted_glue:
        inverted = sentence_rules(config, lm, cache, sentence, INVERTED_RULE, INVERTED_RULE + 1)
    for end in range(1, len(sentence.words) + 1):
        for start in range(end - 1, max(0, end - config.max_span) - 1, -1):
            span = start, end
            _fill_span(grammar, config, lm, cache, chart, sentence, span, (straight, inverted))
        _glue_prefix(config, lm, cache, chart, sentence, end)
    return int(chart.prefixes[len(sentence.words)])
