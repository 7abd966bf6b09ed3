"""CKY+ (Chappelier and Rajman 1998): the forest of a sentence or a lattice, bottom up.

A span lies between two points of the word graph. Each span extends the dotted rules of shorter
spans by one arc or one gap, and those that complete a source side become its cubes. Glue rules
then chain spans from the start of the sentence, with no span limit (Chiang 2007, section 3.3).
"""

from hiero.base.jit import helper, inline, kernel, wide

from .dots import (
    CROWDED,
    ROOT_DOT,
    add_dot,
    extend_by_arc,
    extend_by_gap,
    glue_dot,
    list_growing,
    thin_dots,
)
from .forest import add_cube, clear, end_cell, first_open_cube, merge_cells
from .frames import apply_frame
from .inputs import (
    FINAL_GLUE_RULE,
    FINAL_START_RULE,
    GLUE2_RULE,
    GLUE_RULE,
    INVERTED_RULE,
    NONE,
    START_RULE,
    SearchConfig,
    X,
)
from .memory import GOAL_CELL, PREFIX_CELL, SPAN_CELL, ParseForest, Task
from .rules import fetch_side, fetch_targets, glue_rule, rules_at, sentence_rules
from .word_graph import WordGraph


@inline
def _extend_dots(task: Task, forest: ParseForest, graph: WordGraph, start: int, end: int) -> None:
    """Add the dots over [start, end) that end in an arc, or in a gap over a shorter span."""
    grammar, words = task.grammar, task.sentence.words
    for split in range(start, end):
        before, gap = forest.spans[start, split], forest.spans[split, end]
        arcs = range(graph.first_arcs[split, end], graph.first_arcs[split, end + 1])
        for dot in forest.growing[before.first_growing : before.end_growing]:
            for arc in arcs:
                extend_by_arc(grammar, forest, dot, arc, words[arc], graph.scores[arc])
            for node in range(gap.first_node, gap.end_node):
                extend_by_gap(grammar, forest, dot, node, forest.nodes[node].label)


@inline
def _start_dots(task: Task, forest: ParseForest, first_node: int) -> None:
    """Add the dots of source sides that begin with a gap over one of the latest nodes."""
    for node in range(first_node, forest.used.nodes):
        extend_by_gap(task.grammar, forest, ROOT_DOT, node, forest.nodes[node].label)


@inline
def _add_grammar_cubes(task: Task, forest: ParseForest, first_dot: int) -> None:
    """Add the cubes of the source sides that the dots from `first_dot` on complete."""
    for dot in forest.dots[first_dot : forest.used.dots]:
        fetch_side(task.grammar, task.cache, dot.trie_node, dot.gaps)
    for dot in forest.dots[first_dot : forest.used.dots]:
        fetch_targets(task.grammar, dot.trie_node)
    for index in range(first_dot, forest.used.dots):
        dot = forest.dots[index]
        add_cube(forest, task.cache, rules_at(task, dot.trie_node, dot.gaps), index)


@inline
def _add_word_cubes(
    task: Task, forest: ParseForest, graph: WordGraph, start: int, end: int
) -> None:
    """Add the cubes of the sentence's own rules: copies, guesses and terms.

    Those of a word that is cut into parts cover all its arcs.
    """
    is_unknown, word_rules = first_open_cube(forest) == forest.used.cubes, task.sentence.word_rules
    for arc in range(graph.first_arcs[start, 0], graph.first_arcs[start, end + 1]):
        reach, dot = task.sentence.reaches[arc], ROOT_DOT
        if reach and graph.ends[arc + reach - 1] == end:
            for part in range(arc, arc + reach):
                dot = add_dot(forest, dot, part, NONE, graph.scores[part])
            rule = sentence_rules(task, word_rules[arc], word_rules[arc + 1], is_unknown)
            add_cube(forest, task.cache, rule, dot)


@inline
def _x_node(forest: ParseForest, start: int, end: int) -> int:
    span = forest.spans[start, end]
    for node in range(span.first_node, span.end_node):
        if forest.nodes[node].label == X:
            return wide(node)
    return NONE


@inline
def _add_binary_cubes(task: Task, forest: ParseForest, rule: int, start: int, end: int) -> None:
    """Add the cubes of a glue rule with the source side X X, if it is on."""
    if rule == NONE:
        return
    for split in range(start + 1, end):
        left, right = _x_node(forest, start, split), _x_node(forest, split, end)
        if left != NONE and right != NONE:
            add_cube(forest, task.cache, rule, glue_dot(forest, left, right))


@helper
def _apply_unary_rules(task: Task, forest: ParseForest, span: tuple[int, int], node: int) -> int:
    """Apply rules whose source is one gap to the latest cell, which begins at `node`.

    Each round is a cell that builds only on the one before it, so the forest has no cycle.
    Returns the first node of the cell that merges them all.
    """
    first_cell, pop_limit = forest.used.cells - 1, task.config.pop_limit
    for _ in range(task.config.max_unary):
        first_dot = forest.used.dots
        _start_dots(task, forest, node)
        _add_grammar_cubes(task, forest, first_dot)
        for dot in forest.dots[first_dot : forest.used.dots]:
            dot.grows = False  # the merged cell starts the longer sides
        node = end_cell(task, forest, span, SPAN_CELL, (pop_limit, pop_limit), False)
        if node == NONE:
            break
    node = forest.used.nodes
    merge_cells(forest, first_cell, task.config.label_limit)
    return node


@inline
def _end_span(task: Task, forest: ParseForest, graph: WordGraph, span: tuple[int, int]) -> int:
    """Make the nodes of a span from its cubes. Returns where they begin."""
    config = task.config
    # A lattice's best path is searched as its sentence would be, and the rest half as widely.
    is_likely = graph.on_best_path[span[0]] and graph.on_best_path[span[1]]
    pop_limit = config.pop_limit if is_likely else (config.pop_limit + 1) // 2
    label_limit = pop_limit if config.max_unary else config.label_limit
    node = end_cell(task, forest, span, SPAN_CELL, (pop_limit, label_limit), False)
    if node == NONE:
        return wide(forest.used.nodes)
    return _apply_unary_rules(task, forest, span, node) if config.max_unary else node


@inline
def _parse_span(
    task: Task,
    forest: ParseForest,
    graph: WordGraph,
    span: tuple[int, int],
    binary_glue: tuple[int, int],
) -> None:
    (start, end), config = span, task.config
    entry, first_dot = forest.spans[start, end], forest.used.dots
    entry.first_node = entry.end_node = forest.used.nodes
    _extend_dots(task, forest, graph, start, end)
    if forest.used.dots - first_dot > min(max(CROWDED, config.pop_limit), config.dot_limit):
        thin_dots(forest, first_dot, config.pop_limit, config.dot_limit)
    # A span past the limit keeps its dots: a wider span may have a shorter path.
    if graph.in_limit[start, end]:
        _add_grammar_cubes(task, forest, first_dot)
        _add_word_cubes(task, forest, graph, start, end)
        for rule in binary_glue:
            _add_binary_cubes(task, forest, rule, start, end)
        entry.first_node = _end_span(task, forest, graph, span)
    _start_dots(task, forest, entry.first_node)
    entry.first_growing = forest.used.growing
    list_growing(forest, first_dot)
    entry.end_node, entry.end_growing = forest.used.nodes, forest.used.growing


@inline
def is_glued(config: SearchConfig, label: int) -> bool:
    is_listed = len(config.glued_labels) == 0
    for listed in config.glued_labels:
        is_listed |= listed == label
    return is_listed


@inline
def _prefix_rules(task: Task, is_goal: bool) -> tuple[int, int]:
    """Prepare S -> X and S -> S X. The goal's write </s>. Without glue only its S -> X is on."""
    start, glue = (FINAL_START_RULE, FINAL_GLUE_RULE) if is_goal else (START_RULE, GLUE_RULE)
    is_on = task.config.glue
    return glue_rule(task, start, is_on or is_goal), glue_rule(task, glue, is_on)


@inline
def _glue_prefix(
    task: Task, forest: ParseForest, rules: tuple[int, int], splits: tuple[int, int], kind: int
) -> None:
    """Build the node S up to the end of `splits`, from a shorter S and one more span."""
    (start_rule, join_rule), (first_split, end) = rules, splits
    for split in range(first_split, end):
        last, prefix = forest.spans[split, end], wide(forest.prefixes[split])
        for node in range(last.first_node, last.end_node):
            if (split == 0 or prefix != NONE) and is_glued(task.config, forest.nodes[node].label):
                rule = join_rule if split else start_rule
                add_cube(forest, task.cache, rule, glue_dot(forest, prefix, node))
    forest.prefixes[end] = end_cell(task, forest, (0, end), kind, (task.config.pop_limit, 1), False)


@kernel
def parse(task: Task, forest: ParseForest, graph: WordGraph) -> int:
    """Build the forest of a sentence or a lattice. Returns its goal node, or NONE.

    With a distortion limit it builds only the spans, and leaves glue to `stacks.py`.
    """
    clear(forest)
    binary_glue = (
        glue_rule(task, GLUE2_RULE, task.config.glue2),
        glue_rule(task, INVERTED_RULE, task.config.inverted_glue),
    )
    last_end, first_start = len(graph.horizons) - 1, 0
    forest.prefixes[0], rules = NONE, (NONE, NONE)
    for end in range(1, last_end + 1):
        empty = forest.spans[end - 1, end - 1]
        empty.first_growing, empty.end_growing = 0, 1  # the root dot
        while graph.horizons[first_start] < end:
            first_start += 1
        for start in range(end - 1, first_start - 1, -1):
            _parse_span(task, forest, graph, (start, end), binary_glue)
        if task.config.distortion_limit:
            forest.prefixes[end] = NONE
            continue
        is_goal = end == last_end
        if end == 1 or is_goal:
            rules = _prefix_rules(task, is_goal)
        _glue_prefix(task, forest, rules, (first_start, end), GOAL_CELL if is_goal else PREFIX_CELL)
    if graph.frame != NONE:
        return apply_frame(task, forest, graph)
    return wide(forest.prefixes[last_end])
