"""Frames: rules over a whole sentence that come with it, as in Koehn and Senellart (2010).

A frame keeps most words of a known translation, and has gaps for the rest. It is too long for
the chart, so the parser covers only its gaps, and the frame then joins their nodes.
"""

from collections.abc import Sequence

import numpy as np

from hiero.base.jit import helper, wide

from .dots import ROOT_DOT, add_dot, glue_dot
from .forest import add_cube, end_cell
from .inputs import FINAL_START_RULE, NONE
from .memory import GOAL_CELL, SPAN_CELL, ParseForest, Task
from .rules import sentence_rules
from .word_graph import WordGraph


def framed(graph: WordGraph, rule: int, gaps: Sequence[tuple[int, int]]) -> WordGraph:
    """Limit a sentence's graph to the spans inside the gaps of one of its own rules."""
    nodes = np.arange(len(graph.horizons))
    in_limit, horizons = np.zeros_like(graph.in_limit), np.minimum(nodes + 1, nodes[-1])
    for start, end in gaps:
        in_limit[start:end, start : end + 1], horizons[start:end] = True, end
    return graph._replace(in_limit=in_limit, horizons=horizons, frame=rule)


@helper
def apply_frame(task: Task, forest: ParseForest, graph: WordGraph) -> int:
    """Match the frame to the parsed gaps and the words between. Returns the goal node, or NONE."""
    dot, start, length = ROOT_DOT, 0, len(graph.ends)
    while start < length:
        end = wide(graph.horizons[start])
        span = forest.spans[start, end]
        if not graph.in_limit[start, end]:
            dot = add_dot(forest, dot, start, NONE, 0.0)
        elif span.first_node < span.end_node:
            dot = add_dot(forest, dot, NONE, wide(span.first_node), 0.0)
        else:
            return NONE
        start = end
    node = NONE
    for rule, kind in ((graph.frame, SPAN_CELL), (FINAL_START_RULE, GOAL_CELL)):
        dot = glue_dot(forest, NONE, node) if kind == GOAL_CELL else dot
        add_cube(forest, task.cache, sentence_rules(task, rule, rule + 1, False), dot)
        node = end_cell(task, forest, (0, length), kind, (task.config.pop_limit, 1), False)
        if node == NONE:
            break
    return node
