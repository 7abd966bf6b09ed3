"""Going through all fragments at a source node, where the nodes below it have choices.

A node may be left out, be a gap, or be inside the fragment. Only in the last case do the nodes
below it choose. A lister says which choices each node has, and judges each complete set.
"""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, Record, helper, inline, wide

from .tree_corpus import TreeTable

LEFT_OUT, GAP, INSIDE = range(3)
FREE = 8  # among a node's options: to be inside costs it nothing
NO_CHOICE = 0  # as a node's options: it is inside whenever its parent is


class Choices(NamedTuple):
    options: Array  # per node of the corpus: a bit for each choice. One of them must cost nothing
    made: Array  # per node that the fragment reaches
    deciders: Array  # those of them that had a choice, in preorder
    now: Record  # the root; the number of deciders; and the budget that is left


def new_choices(trees: TreeTable) -> Choices:
    now = np.zeros(1, [(name, "i8") for name in ("root", "count", "budget", "gap_cost")])[0]
    deciders = np.empty(np.diff(trees.offsets).max(initial=0), np.int64)
    options, made = np.zeros((2, len(trees.nodes)), np.int8)
    return Choices(options, made, deciders, now)


@inline
def options_of(may_be_left_out: bool, may_be_gap: bool) -> int:
    has_choice = may_be_left_out or may_be_gap
    return may_be_left_out << LEFT_OUT | may_be_gap << GAP | has_choice << INSIDE


@inline
def _cost(choices: Choices, index: int, choice: int) -> int:
    if choice == INSIDE:
        return 0 if choices.options[index] & FREE else 1
    return wide(choices.now.gap_cost) * (choice == GAP)


@inline
def _complete(nodes: Array, choices: Choices, index: int) -> None:
    """Give each node from `index` on its first choice."""
    while index < nodes[choices.now.root].after:
        if choices.options[index] == NO_CHOICE:
            choices.made[index], index = INSIDE, index + 1
        else:
            choices.made[index] = LEFT_OUT if choices.options[index] >> LEFT_OUT & 1 else GAP
            choices.deciders[choices.now.count] = index
            choices.now.count += 1
            index = wide(nodes[index].after)


@helper
def start(nodes: Array, choices: Choices, root: int, budget: int, gap_cost: int) -> None:
    """Make the first choices. Each node that chooses to be inside costs 1 of the budget."""
    now = choices.now
    now.root, now.count, now.budget, now.gap_cost, choices.made[root] = (
        root,
        0,
        budget,
        gap_cost,
        INSIDE,
    )
    _complete(nodes, choices, root + 1)


@helper
def advance(nodes: Array, choices: Choices) -> bool:
    """Go on to the next choices, as an odometer does. Returns False after the last."""
    now = choices.now
    while now.count:
        index = choices.deciders[now.count - 1]
        now.budget += _cost(choices, index, choices.made[index])
        for choice in range(choices.made[index] + 1, INSIDE + 1):
            if choices.options[index] >> choice & 1 and _cost(choices, index, choice) <= now.budget:
                choices.made[index] = choice
                now.budget -= _cost(choices, index, choice)
                _complete(
                    nodes, choices, index + 1 if choice == INSIDE else wide(nodes[index].after)
                )
                return True
        now.count -= 1
    return False


@inline
def next_reached(nodes: Array, choices: Choices, index: int) -> int:
    """Step through the nodes that the fragment reaches, in preorder."""
    return index + 1 if choices.made[index] == INSIDE else wide(nodes[index].after)


@helper
def list_gaps(choices: Choices, frontier: Array, pairs: Array) -> int:
    """Write the root's pair and then those of the gaps. Returns how many that are."""
    pairs[0], size = frontier[choices.now.root], 1
    for index in choices.deciders[: choices.now.count]:
        if choices.made[index] == GAP:
            pairs[size], size = frontier[index], size + 1
    return size
