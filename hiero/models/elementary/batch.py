"""The instances of some sentences as the decoder reads rules: a trie, and arrays.

Each bracket and word has a symbol of its own, so an instance matches only at its place.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array, allocating_kernel
from hiero.engines.decoder import inputs
from hiero.models.elementary.instances import BRACKET, Gaps, Instance, Items
from hiero.models.elementary.matching import Node


def _source_side(first: int, top: Node, gaps: Gaps) -> tuple[int, ...]:
    side, done = list[int](), top.mark
    for node, label in gaps:
        side += [*range(first + done, first + node.mark + 1), -1 - label]
        done = node.after - 1
    return (*side, *range(first + done, first + top.after))


@allocating_kernel
def trie_nodes(sides: Runs, firsts: Array) -> tuple[Array, Array, Array, Array]:
    """Lay out the trie of some sorted sides. `firsts` are their first rules, and one more."""
    room = len(sides.values) + 2
    symbols, counts = np.zeros(room, np.int32), np.zeros(room, np.int32)
    children, low, high, depths = np.zeros((4, room), np.int64)  # a node has the sides [low, high)
    high[0], node, size = len(firsts) - 1, 0, 1
    while node < size:
        children[node] = size
        for side in range(low[node], high[node]):
            place = sides.offsets[side] + depths[node]
            if place == sides.offsets[side + 1]:
                counts[node] = firsts[side + 1] - firsts[side]
                continue
            if size == children[node] or symbols[size - 1] != sides.values[place]:
                symbols[size], low[size], depths[size] = sides.values[place], side, depths[node] + 1
                size += 1
            high[size - 1] = side + 1
        node += 1
    children[size] = size
    return symbols[:size], children[: size + 1], firsts[low[:size]], counts[:size]


@allocating_kernel
def _symbols(places: Runs, codes: Array) -> Runs:
    """Turn target sides from places among a sentence's items into the decoder's symbols."""
    offsets = np.zeros(len(places.offsets), np.int64)
    symbols = np.empty(len(places.values), np.int32)
    for rule in range(len(offsets) - 1):
        own, end = places.values[places.offsets[rule] : places.offsets[rule + 1]], offsets[rule]
        for place in own:
            code = codes[place]
            if code != BRACKET:
                symbols[end], end = code if code >= 0 else -1, end + 1
            if BRACKET < code < 0:  # gaps are numbered in the sentence's order
                for other in own:
                    symbols[end - 1] -= code < codes[other] < 0
        offsets[rule + 1] = end
    return Runs(offsets, symbols[: offsets[-1]])


def _read_only(array: Array) -> Array:
    """Give an array the type of a mapped one, so that the search is not compiled again."""
    array.flags.writeable = False
    return array


class Packed:
    """One sentence's instances in the order of their source sides, as arrays.

    So many small objects would keep the garbage collector busier than the search.
    """

    def __init__(self, first: int, instances: Iterable[Instance], items: Items) -> None:
        """The symbols of the sentence's marks count from `first`."""
        groups = defaultdict[tuple[Node, Gaps], list[Instance]](list)
        for one in instances:
            groups[one[:2]].append(one)
        places = {
            _source_side(first, *key): key for key in groups if len(key[1]) <= inputs.MAX_GAPS
        }
        self.items, self.sides = items, Runs.of(sides := sorted(places))
        self._places = list(map(places.__getitem__, sides))
        self.counts = np.array([len(groups[place]) for place in self._places], np.int64)
        listed = [one for place in self._places for one in groups[place]]
        self.labels = np.array([one.label for one in listed], np.int32)
        self.targets = Runs.of([one.target for one in listed])
        self.parts = Runs.of([one.parts for one in listed])
        self.values = np.array([value for one in listed for value in one.values], np.float32)

    def instance(self, number: int) -> Instance:
        top, gaps = self._places[int(self.counts.cumsum().searchsorted(number, "right"))]
        target, parts = (own.run(number).tolist() for own in (self.targets, self.parts))
        values = self.values.reshape(len(self.labels), -1)[number].tolist()
        return Instance(top, gaps, int(self.labels[number]), target, tuple(parts), tuple(values))


def _features(sentences: Sequence[Packed], stored: Array, own: int) -> Array:
    parts = Runs.joined([one.parts for one in sentences])
    features = np.zeros((parts.size, stored.shape[1] + own), np.float32)
    for place in range(parts.lengths.max(initial=0)):
        having = np.flatnonzero(parts.lengths > place)
        features[having, :-own] += stored[parts.values[parts.offsets[having] + place]]
    features[:, -own:] = np.concatenate([one.values for one in sentences]).reshape(-1, own)
    return features


def batch_trie(
    sentences: Sequence[Packed], stored: inputs.RuleTrie, own_features: int
) -> inputs.RuleTrie:
    """Make the trie of some sentences. Their rules are numbered in turn."""
    firsts = np.concatenate([[0], *(one.counts for one in sentences)]).cumsum()
    nodes = trie_nodes(Runs.joined([one.sides for one in sentences]), firsts)
    targets = Runs.joined(
        [_symbols(one.targets, np.array(one.items.codes, int)) for one in sentences]
    )
    labels = np.concatenate([one.labels for one in sentences])
    rules = labels, *targets, _features(sentences, stored.features, own_features)
    return inputs.RuleTrie._make([*map(_read_only, (*nodes, *rules)), stored.word_limit])


def no_links(count: int) -> Runs:
    """Stand in for the rules' links, which no feature of these models reads during the search."""
    offsets, links = np.zeros(count + 1, np.int64), np.zeros((0, 2), np.uint8)
    return Runs(_read_only(offsets), _read_only(links))
