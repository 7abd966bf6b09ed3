"""A copy of all that one search has built, which Python can read after the next has begun."""

import math
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array

from .dots import ROOT_DOT
from .inputs import NONE
from .memory import Chart, ParseForest, Task


class Snapshot(NamedTuple):
    """The parts in use of a `ParseForest` and a `Chart`. Hyperedges stand in the order of pops."""

    goal: int  # an item, or NONE
    cells: Array
    nodes: Array
    cubes: Array
    cube_tails: Array
    dots: Array
    items: Array
    edges: Array
    tails: Array
    rules: Array  # per hyperedge
    features: Array  # hyperedges x features; no rows without a goal
    side_sizes: Array  # per cube: how many rules its source side has, before the rule limit
    cuts: int  # how often a limit may have kept a node or a cube out of the forest

    def tails_of(self, edge: int) -> list[int]:
        first = int(self.edges["tails"][edge])
        return self.tails[first : first + int(self.rules["arity"][edge])].tolist()

    def arcs_of(self, edge: int) -> list[int]:
        """The arcs that a hyperedge's own words match, in order."""
        arcs, dot = [], self.edges["dot"][edge]
        while dot != ROOT_DOT:
            arcs.append(int(self.dots["arc"][dot]))
            dot = self.dots["previous"][dot]
        return [arc for arc in reversed(arcs) if arc != NONE]

    def items_of(self, node: int) -> range:
        first = int(self.nodes["first_item"][node])
        return range(0) if first == NONE else range(first, self.items["node_end"][first])

    def tail_nodes(self, cube: int) -> list[int]:
        first = int(self.cubes["tails"][cube])
        return self.cube_tails[first : first + int(self.cubes["arity"][cube])].tolist()

    def edges_in(self, cell: int) -> range:
        firsts = self.cells["first_edge"]
        return range(firsts[cell], firsts[cell + 1] if cell + 1 < len(firsts) else len(self.edges))

    def points_in(self, cell: int) -> int:
        """Count the points of a cell's cubes: the hyperedges that it would get with no limits."""
        return sum(
            int(self.side_sizes[cube])
            * math.prod(len(self.items_of(node)) for node in self.tail_nodes(cube))
            for cube in range(self.cells["first_cube"][cell], self.cells["end_cube"][cell])
        )

    def is_exact(self) -> bool:
        """Whether no limit has dropped anything that a whole derivation could have used."""
        is_needed = np.full(len(self.nodes), self.goal == NONE)
        is_needed[-1:] = True
        for index in reversed(range(len(self.cells))):
            cell = self.cells[index]
            if not is_needed[cell["first_node"] : cell["end_node"]].any():
                continue
            if self.points_in(index) > len(self.edges_in(index)):
                return False
            is_needed[self.cells["first_node"][index - cell["merges"]] : cell["first_node"]] = True
            for cube in range(cell["first_cube"], cell["end_cube"]):
                is_needed[self.tail_nodes(cube)] = True
        return self.cuts == 0


def _side_sizes(task: Task, cubes: Array, dots: Array) -> Array:
    ends = np.flatnonzero(task.cache.rules["last"][: task.cache.used["rules"]]) + 1
    prepared = ends[ends.searchsorted(cubes["rule"], "right")] - cubes["rule"]
    trie_nodes = dots["trie_node"][cubes["dot"]]
    in_grammar = np.where(trie_nodes == NONE, 0, task.grammar.rule_counts[trie_nodes])
    return np.where(in_grammar > task.config.rule_limit, in_grammar, prepared)


def take_snapshot(
    task: Task, forest: ParseForest, chart: Chart, goal: int, features: Array
) -> Snapshot:
    cells, nodes, cubes, cube_tails, dots = (
        getattr(forest, name)[: forest.used[name]].copy()
        for name in ("cells", "nodes", "cubes", "tails", "dots")
    )
    items, edges, tails = (
        getattr(chart, name)[: chart.used[name]].copy() for name in ("items", "edges", "tails")
    )
    rules, sizes = task.cache.rules[edges["rule"]], _side_sizes(task, cubes, dots)
    cuts = int(forest.used["cuts"])
    if task.config.label_count > 1:  # a rule that was dropped may have been the last of its label
        cuts += int((sizes > task.config.rule_limit)[dots["trie_node"][cubes["dot"]] != NONE].sum())
    arrays = cells, nodes, cubes, cube_tails, dots, items, edges, tails, rules, features, sizes
    return Snapshot(goal, *arrays, cuts)
