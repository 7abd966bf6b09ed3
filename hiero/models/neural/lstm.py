"""An LSTM (Hochreiter and Schmidhuber 1997) over a trie: a node goes on from its parent's state."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array
from hiero.models.neural.arithmetic import ONE, ZERO, inline, kernel, sigmoid, tanh
from hiero.models.neural.layers import linear, side_by_side, take
from hiero.models.neural.products import Factor, Scratch, add_product, factor, product, scratch_for
from hiero.models.neural.tape import Parameter, Tape, Tensor
from hiero.models.neural.trie import NO_NODE, Trie, build_trie

ENTER, KEEP, SHOW, CONTENT = range(4)  # the input, forget and output gates, and the new content
GATES = 4


class _Nodes(NamedTuple):
    """The LSTM's values, or their gradients, with a row for each node of the trie."""

    gates: Array  # side by side
    cells: Array
    states: Array
    cells_before: Array  # the parent's
    states_before: Array


@inline
def _step(gates: Array, before: Array, cell: Array, state: Array) -> None:
    """Compute one node's cell and state. `gates` arrive as sums, and leave squashed."""
    width = len(cell)
    for gate in (ENTER, KEEP, SHOW):
        own, bias = gates[gate * width :], ONE if gate == KEEP else ZERO
        for unit in range(width):
            own[unit] = sigmoid(own[unit] + bias)
    enter, keep = gates[ENTER * width :], gates[KEEP * width :]
    show, content = gates[SHOW * width :], gates[CONTENT * width :]
    for unit in range(width):
        content[unit] = tanh(content[unit])
        cell[unit] = keep[unit] * before[unit] + enter[unit] * content[unit]
        state[unit] = show[unit] * tanh(cell[unit])


@kernel
def _run(nodes: _Nodes, trie: Trie, recurrent: Factor, scratch: Scratch) -> None:
    for depth in range(len(trie.levels) - 1):
        first, end = trie.levels[depth], trie.levels[depth + 1]
        for node in range(first, end):
            parent = trie.parents[node]
            if parent != NO_NODE:
                for unit in range(nodes.cells.shape[1]):
                    nodes.cells_before[node, unit] = nodes.cells[parent, unit]
                    nodes.states_before[node, unit] = nodes.states[parent, unit]
        add_product(nodes.states_before[first:end], recurrent, nodes.gates[first:end], scratch)
        for node in range(first, end):
            _step(
                nodes.gates[node], nodes.cells_before[node], nodes.cells[node], nodes.states[node]
            )


@inline
def _step_back(nodes: _Nodes, gradients: _Nodes, node: int) -> None:
    width, gates, of_gates = nodes.cells.shape[1], nodes.gates[node], gradients.gates[node]
    enter, of_enter = gates[ENTER * width :], of_gates[ENTER * width :]
    keep, of_keep = gates[KEEP * width :], of_gates[KEEP * width :]
    show, of_show = gates[SHOW * width :], of_gates[SHOW * width :]
    content, of_content = gates[CONTENT * width :], of_gates[CONTENT * width :]
    before, of_before = nodes.cells_before[node], gradients.cells_before[node]
    cell, of_cell, of_state = nodes.cells[node], gradients.cells[node], gradients.states[node]
    for unit in range(width):
        squashed = tanh(cell[unit])
        of_cell[unit] += of_state[unit] * show[unit] * (ONE - squashed * squashed)
        of_show[unit] = of_state[unit] * squashed * show[unit] * (ONE - show[unit])
    for unit in range(width):
        of_enter[unit] = of_cell[unit] * content[unit] * enter[unit] * (ONE - enter[unit])
        of_content[unit] = of_cell[unit] * enter[unit] * (ONE - content[unit] * content[unit])
    for unit in range(width):
        of_keep[unit] = of_cell[unit] * before[unit] * keep[unit] * (ONE - keep[unit])
        of_before[unit] = of_cell[unit] * keep[unit]


@kernel
def _run_back(
    nodes: _Nodes, gradients: _Nodes, trie: Trie, recurrent: Factor, scratch: Scratch
) -> None:
    for depth in range(len(trie.levels) - 2, -1, -1):
        first, end = trie.levels[depth], trie.levels[depth + 1]
        for node in range(first, end):
            _step_back(nodes, gradients, node)
        if depth == 0:
            break
        add_product(
            gradients.gates[first:end], recurrent, gradients.states_before[first:end], scratch
        )
        for node in range(first, end):
            parent = trie.parents[node]
            for unit in range(nodes.cells.shape[1]):
                gradients.cells[parent, unit] += gradients.cells_before[node, unit]
                gradients.states[parent, unit] += gradients.states_before[node, unit]


def lstm(
    tape: Tape, inputs: Tensor, trie: Trie, recurrent: Parameter, carried: Array | None = None
) -> Tensor:
    """The LSTM's state at each node. `inputs`, each node's own part of its gates, is used up.

    `carried` is [cell or state, node, unit]. It brings what each node without a parent goes on
    from, which else is 0, and gets the values of all nodes.
    """
    shape, widest = (len(inputs.values), recurrent.values.shape[1]), np.diff(trie.levels).max()
    nodes = _Nodes(inputs.values, *np.zeros((4, *shape), np.float32))
    if carried is not None:
        nodes.cells_before[:], nodes.states_before[:] = carried
        nodes = nodes._replace(cells=carried[0], states=carried[1])
    _run(nodes, trie, recurrent.transposed, scratch_for(widest, recurrent.transposed))

    def pass_back(of_states: Array) -> None:
        of_cells, *of_parents = np.zeros((3, *shape), np.float32)
        gradients = _Nodes(np.empty_like(nodes.gates), of_cells, of_states, *of_parents)
        _run_back(nodes, gradients, trie, recurrent.factor, scratch_for(widest, recurrent.factor))
        before = factor(nodes.states_before, recurrent.rounded)
        product(gradients.gates.T, before, recurrent.gradient)
        inputs.receive(gradients.gates)

    return tape.record(nodes.states, pass_back)


def both_ways(tape: Tape, x: Tensor, sentences: Runs, weights: Mapping[str, Parameter]) -> Tensor:
    """Run the LSTMs "forward" and "backward" over each sentence, with their states side by side."""
    places, chains = sentences.places, build_trie(sentences, np.arange(sentences.size))
    mirror, halves = np.repeat(sentences.offsets[1:], sentences.lengths) - 1 - places, []
    for name, order in (
        ("forward", np.arange(len(places))),
        ("backward", mirror),
    ):
        inputs = linear(tape, take(tape, x, order[chains.positions]), weights[f"{name}.input"])
        states = lstm(tape, inputs, chains, weights[f"{name}.recurrent"])
        halves.append(take(tape, states, chains.nodes[order]))
    return side_by_side(tape, *halves)
