"""Learning Yamada and Knight's channel from parsed text, and writing its tables for people."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array
from hiero.engines.extract.trees import tree_corpus
from hiero.models.em import yamada_knight as channel
from hiero.models.em.driver import Driver
from hiero.models.em.word_pairs import WordPairs, word_start
from hiero.models.syntax import derived
from hiero.models.syntax.parsed_text import ParsedText

_LEAST_USES = 5  # of a phrase, for it to be a unit
_LEAST_SHOWN = 0.01


class _Rows(NamedTuple):
    """What each row of the tables is for, in the order of their numbers."""

    reorderings: list[tuple[str, ...]]  # the children's labels
    insertions: list[tuple[str, str]]  # the parent's label, and the node's
    units: list[str]


def _numbered(keys: Sequence[Hashable]) -> tuple[list[int], list[Any]]:
    """Number some keys, the most frequent first. None gets NO_UNIT."""
    rows = [key for key, _ in Counter(keys).most_common() if key is not None]
    numbers = {key: number for number, key in enumerate(rows)}
    return [numbers.get(key, channel.NO_UNIT) for key in keys], rows


def _channel_trees(text: ParsedText, longest: int) -> tuple[Runs, _Rows]:
    table, names = text.trees[tree_corpus.TARGET], list(text.vocabularies.labels)
    words = np.array(list(text.vocabularies.target), object)[text.sides[1].words].tolist()
    labels = [names[label] for label in table.nodes["label"].tolist()]
    parents = table.nodes["parent"].tolist()
    children: list[tuple[str, ...]] = [()] * (len(labels) + 1)  # the last is NO_NODE's
    for label, parent in zip(labels, parents, strict=True):
        children[parent] += (label,) * (parent != tree_corpus.NO_NODE)
    phrases = [
        " ".join(words[start:end]) if end - start <= longest else None
        for start, end in table.nodes[["start", "end"]].tolist()
    ]
    uses = Counter(phrases)
    units = [
        phrase if not below or (len(below) > 1 and uses[phrase] >= _LEAST_USES) else None
        for phrase, below in zip(phrases, children, strict=False)
    ]
    places = [
        (labels[at] if at >= 0 else "TOP", label) for at, label in zip(parents, labels, strict=True)
    ]
    nodes, rows = np.empty(len(labels), channel.NODE), []
    for name, keys in (("reorderings", children[:-1]), ("insertions", places), ("unit", units)):
        nodes[name], own = _numbered(keys)
        rows.append(own)
    nodes["children"], nodes["words"] = (
        list(map(len, children[:-1])),
        table.nodes["end"] - table.nodes["start"],
    )
    nodes["after"] = table.nodes["after"] - table.offsets[:-1].repeat(np.diff(table.offsets))
    return Runs(table.offsets, nodes), _Rows(*rows)


def _row(title: str, outcomes: Sequence[str], probabilities: Array) -> str:
    order = np.argsort(-probabilities, kind="stable").tolist()
    shown = (
        f"{outcomes[at]} {probabilities[at]:.2f}"
        for at in order
        if probabilities[at] >= _LEAST_SHOWN
    )
    return f"{title}  →  {'  |  '.join(shown)}"


def _tables(model: channel.Channel, rows: _Rows, words: list[str]) -> Iterator[str]:
    values = model.tables.probabilities
    yield "Reorder: a node's children in the target → their order in the source"
    for labels, first in zip(rows.reorderings, model.reorderings.tolist(), strict=True):
        orders = [" ".join(labels[at] for at in order) for order in channel.orders_of(len(labels))]
        yield from [_row(" ".join(labels), orders, values[first:][: len(orders)])] * (
            len(labels) > 1
        )
    yield from ("", "Insert: a node under its parent → where a source word is added")
    for number, (parent, label) in enumerate(rows.insertions):
        own = values[model.insertions + 3 * number :][:3]
        yield _row(f"{label} under {parent}", ("nowhere", "before", "after"), own)
    yield _row("the word", words, values[model.inserted :][: model.pairs.sizes[0]])
    yield from (
        "",
        "Translate: a word or phrase → how many source words it gives, and each of those",
    )
    sources, units = model.pairs.words
    order = np.argsort(units, kind="stable")
    bounds, sizes = units[order].searchsorted(range(len(rows.units) + 1)), model.longest + 1
    for number, unit in enumerate(rows.units):
        pairs = order[bounds[number] : bounds[number + 1]]
        counts = [f"{size}:" for size in range(sizes)]
        counts[0] = "word by word:" if " " in unit else counts[0]
        yield _row(unit, counts, values[model.sizes + sizes * number :][:sizes])
        partners = [words[at] for at in sources[pairs].tolist()]
        yield _row(unit, partners, values[model.translations + pairs])


def _cuts(
    text: ParsedText, driver: Driver, model: channel.Channel
) -> tuple[tuple[Array, Array], Array]:
    """Read the links and the frontier off the best derivations. See `add_derived_operations`."""
    table, links = text.trees[tree_corpus.TARGET], []
    frontier = derived.empty_frontier(2 * len(table.nodes))
    spans = table.nodes[["start", "end"]].tolist()
    for pair, derivation in derived.best_derivations(text, driver, model):
        first, shift = int(table.offsets[pair]), int(text.sides[0].offsets[pair])
        for node in derivation:
            index, start, end = first + node.at[0], shift + node.at[1], shift + node.at[2]
            left, right = spans[index]
            if node.kind == channel.TRANSLATED:
                links += [(i, j) for i in range(start, end) for j in range(left, right)]
            elif start < end:
                place = index + len(table.nodes) * (node.kind == channel.BARE)
                frontier[place] = (
                    (start, left),
                    (end, right),
                    (tree_corpus.NO_NODE, index),
                    derived.as_score(node),
                )
    return derived.sorted_links(links), frontier


def new_channel(text: ParsedText, driver: Driver, longest: int) -> tuple[channel.Channel, _Rows]:
    trees, rows = _channel_trees(text, longest)
    is_unit = trees.values["unit"] != channel.NO_UNIT
    units = Runs(np.append(0, is_unit.cumsum())[trees.offsets], trees.values["unit"][is_unit])
    pairs = WordPairs((derived.sentences_of(text)[0], units), driver.pairs)
    return channel.Channel(
        trees, pairs, word_start(driver, pairs, tree_corpus.SOURCE), longest
    ), rows


def learn_channel(text: ParsedText, chosen: Mapping[str, Any], threads: int) -> derived.Derived:
    driver = derived.new_driver(text, threads)
    model, rows = new_channel(text, driver, chosen["max_phrase"])
    driver.train(model, chosen["em_rounds"])
    return derived.Derived(
        *_cuts(text, driver, model), _tables(model, rows, list(text.vocabularies.source))
    )
