"""From a corpus's fragments to its distinct rules, with their counts."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array

from .fragment_shapes import TreeLimits
from .fragment_spelling import KEYS, Spellings, new_spellings, spell_fragments
from .fragments import Workspace, new_workspace
from .room import Room
from .tree_corpus import Fragments, ParsedCorpus, PoolFullError, new_fragments

_SENTENCES, AT_A_TIME = 500, 50_000  # the latter are fragments

# Adds the fragments of some sentences, as `fragments.add_fragments` does.
Lister = Callable[[ParsedCorpus, TreeLimits, Array, tuple[int, int], Workspace, Fragments], None]

_OCCURRENCE = np.dtype([("keys", KEYS), ("root", "i4"), ("score", "f4")])
# A rule's `example` is an entry with its most frequent links and target tree. `root` tells its
# top label and its kind, `seen` is the number of its occurrences, and `score` is their mean.
RULE = np.dtype(
    [
        ("keys", KEYS),
        ("example", "i8"),
        ("count", "f8"),
        ("seen", "i8"),
        ("root", "i4"),
        ("score", "f4"),
    ]
)


class FoundFragments(NamedTuple):
    corpus: ParsedCorpus
    entries: Array
    pairs: Array

    def spell(self, entries: Array) -> Spellings:
        room = 40 * len(entries)
        while True:
            try:
                spell_fragments(
                    self.corpus, entries, self.pairs, out := new_spellings(len(entries), room)
                )
                return out
            except PoolFullError:
                room *= 2

    def spelled(self, chosen: Array) -> Iterator[Spellings]:
        for start in range(0, len(chosen), AT_A_TIME):
            yield self.spell(self.entries.take(chosen[start : start + AT_A_TIME]))


def _batches(
    corpus: ParsedCorpus, limits: TreeLimits, frontier: Array, lister: Lister
) -> Iterator[Fragments]:
    count, start, size = len(corpus.text.source.offsets) - 1, 0, AT_A_TIME
    workspace = new_workspace(corpus, limits)
    while start < count:
        out, end = new_fragments(size), min(start + _SENTENCES, count)
        try:
            lister(corpus, limits, frontier, (start, end), workspace, out)
        except PoolFullError:
            size, workspace.flags[:] = 2 * size, False
            continue
        yield out
        start = end


def list_fragments(
    corpus: ParsedCorpus, limits: TreeLimits, frontier: Array, lister: Lister, room: Room
) -> FoundFragments:
    entries: list[Array] = []

    def pairs() -> Iterator[Array]:
        done = 0
        for out in _batches(corpus, limits, frontier, lister):
            entries.append(out.entries[: out.used["entries"]].copy())
            entries[-1]["pair"] += done
            done += out.used["pairs"]
            yield out.pairs[: out.used["pairs"]].copy()

    all_pairs = room.joined(pairs())
    return FoundFragments(corpus, room.joined(entries), all_pairs)


def most_frequent(groups: Array, values: Array, limit: int) -> Array:
    """The places of each group's `limit` highest values, by group. The earlier wins a tie."""
    order = np.lexsort((-values, groups))
    ranks = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    return order[ranks < limit]


def _occurrences(found: FoundFragments) -> Iterator[Array]:
    for start in range(0, len(found.entries), AT_A_TIME):
        entries = found.entries[start : start + AT_A_TIME]
        spelled, own = found.spell(entries), np.empty(len(entries), _OCCURRENCE)
        own["keys"], own["score"] = spelled.keys, spelled.facts["score"]
        own["root"] = 4 * spelled.facts["root"] + entries["kind"]
        yield own


def _merged(occurrences: Array, weights: Array, places: Array) -> Array:
    """Merge some occurrences into rules, in the order of their keys."""
    keys, weights = occurrences["keys"], weights[places].astype(float)
    _, firsts, variants = np.unique(keys["variant"][places], return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    numbers = np.unique(keys["rule"][places[firsts]], return_inverse=True)[1]
    best = order[most_frequent(numbers[order], np.bincount(variants, weights)[order], 1)]
    rules, numbers = np.empty(len(best), RULE), numbers[variants]
    rules["example"] = examples = places[firsts[best]]
    rules["keys"], rules["root"] = keys[examples], occurrences["root"][examples]
    rules["count"], rules["seen"] = np.bincount(numbers, weights), np.bincount(numbers)
    rules["score"] = np.bincount(numbers, occurrences["score"][places]) / rules["seen"]
    return rules


def count_rules(found: FoundFragments, room: Room) -> Array:
    """Make a `RULE` of each distinct fragment."""
    occurrences = room.joined(_occurrences(found))
    shares = room.split(occurrences["keys"]["words"])
    return room.joined(_merged(occurrences, found.entries["count"], places) for places in shares)
