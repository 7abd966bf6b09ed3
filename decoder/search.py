"""The one search: parse to a forest, apply the features, read out. One `Search` per thread."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from hiero.base.jit import with_steady_types

from . import memory, stacks
from .hypergraph import apply_features
from .inputs import BEGIN_WORD, END_WORD, NONE, UNLIMITED, EncodedSentence, RuleTrie, SearchConfig
from .kbest import Hypergraph, find_kbest, list_kbest
from .parser import parse
from .readout import Hypotheses, new_hypotheses, read_edges, read_out
from .reference import ReferenceScorer
from .scorers import without_word_scorers
from .snapshot import Snapshot, take_snapshot
from .tree_matcher import InputTree, parse_tree
from .word_graph import WordGraph

Result = TypeVar("Result")

_CHART_SIZE = 1 << 15  # and the forest's
_CACHE_SIZE = 1 << 19  # rules, at most
_LISTS_SIZE = 1 << 12
# A lattice with more spans, or more splits of spans, shares what these many would get.
_MOST_SPANS, _MOST_SPLITS = 5_000, 200_000
_HOPELESS_SPLITS = 200_000_000  # more than any lattice of 1,000 nodes has
_FEWEST = 5  # pops, and dots


class FeatureMemory:
    """What scorers keep from sentence to sentence. It is emptied together with the rule cache.

    A scorer whose own memory is full raises `CacheFullError`; `size` then grows if need be.
    """

    def __init__(self, size: int) -> None:
        self.size, self._held = size, dict[object, Any]()

    def of(self, owner: object, make: Callable[[int], Result]) -> Result:
        """Get what `owner` keeps here, or first make it from the size."""
        if owner not in self._held:
            self._held[owner] = make(self.size)
        return self._held[owner]


class Request(NamedTuple):
    """A sentence as the caller gives it. It has at least one word."""

    grammar: RuleTrie
    graph: WordGraph
    sentence: EncodedSentence
    scorers: Callable[[FeatureMemory], tuple[Any, ...]]
    tree: InputTree | None = None  # for rules that match one


class Listing(NamedTuple):
    """Which derivations to read out."""

    size: int
    distinct: bool = True  # only the best one of each output
    by_step: bool = False  # see `Hypotheses.step_features`


def _for_graph(config: SearchConfig, graph: WordGraph) -> SearchConfig:
    """Lower the limits for a lattice, whose cost must not grow with its paths.

    A frame's gap must be one node, so there glue may join any two.
    """
    if graph.frame != NONE:
        return config._replace(glue2=True, distortion_limit=0)
    if not graph.is_lattice:
        return config
    widths = graph.horizons - np.arange(len(graph.horizons))
    spans, splits = int(widths.sum()), int(widths @ widths) // 2 + 1
    if splits > _HOPELESS_SPLITS:
        raise memory.TooManyMatchesError
    pops = min(config.pop_limit, max(config.pop_limit * _MOST_SPANS // spans, _FEWEST))
    dots = max(config.pop_limit // 2 * min(_MOST_SPLITS, splits) // splits, _FEWEST)
    return config._replace(pop_limit=pops, dot_limit=dots)


def _last_resort(config: SearchConfig, forest: memory.ParseForest) -> SearchConfig | None:
    """Relax what may have kept glue from a translation, or return None if nothing is left.

    Glue may then join any label; and the label limit, which goes by guesses, is lifted.
    """
    if config.glue and len(config.glued_labels):
        return config._replace(glued_labels=config.glued_labels[:0])
    if config.glue and forest.used["cuts"] and config.label_limit < UNLIMITED:
        return config._replace(label_limit=UNLIMITED)
    return None


class Search:
    """Decodes sentences one after another in its own memory. Not for two threads at once.

    `slots` is the number of integers in the state of all scorers together. `kept_rules`, a power
    of two, is how many rules are worth keeping ready from sentence to sentence.
    """

    def __init__(self, config: SearchConfig, slots: int, kept_rules: int = 1 << 16) -> None:
        self._config, self._slots = config, slots
        self._labels = max(config.label_count, stacks.LABELS if config.distortion_limit else 0)
        self._forest = memory.new_forest(_CHART_SIZE, 0, self._labels)
        self._chart = memory.new_chart(_CHART_SIZE, slots)
        self._lists = memory.new_lists(_LISTS_SIZE, 0)
        self._cache = memory.new_rule_cache(min(kept_rules, _CACHE_SIZE), slots)
        self._feature_memory = FeatureMemory(len(self._cache.rules))
        self._numbering: object = None
        self._parse_words = with_steady_types(parse)
        self._parse_tree = with_steady_types(parse_tree)
        self._stack_phrases = with_steady_types(stacks.stack_phrases)
        self._apply = with_steady_types(apply_features)
        self._find_kbest = with_steady_types(find_kbest)
        self._read_out = with_steady_types(read_out)

    def decode(self, request: Request, listing: Listing) -> Hypotheses | Snapshot:
        """Return the best derivations; or if there are none, all that was built."""
        config = _for_graph(self._config, request.graph)
        return self._run(request, config, lambda scorers: scorers, partial(self._read, listing))

    def snapshot(self, request: Request) -> Snapshot:
        """Return the whole hypergraph that `decode` reads its derivations from."""
        config = _for_graph(self._config, request.graph)
        return self._run(request, config, lambda scorers: scorers, self._snapshot)

    def force(self, request: Request, reference: Sequence[int]) -> Hypotheses | Snapshot:
        """Decode with no limits, and with one more scorer, which allows only this output.

        Its state takes the last slot. The search leaves out the features of the output's words,
        so the score that comes back lacks them; the feature values do not.
        """
        size, limits = request.sentence.vocabulary_size, ("pop", "rule", "label", "dot")
        words = np.array([size + BEGIN_WORD, *reference, size + END_WORD], np.int32)
        config = self._config._replace(beam=np.inf, shares_beam=False)
        config = config._replace(**{f"{name}_limit": UNLIMITED for name in limits})  # type: ignore[arg-type]

        def searching(scorers: tuple[Any, ...]) -> tuple[Any, ...]:
            return *without_word_scorers(scorers), ReferenceScorer(words, self._slots)

        own = Search(config, self._slots + 1)  # the rules' scores now depend on the reference
        return own._run(request, config, searching, partial(own._read, Listing(1)))

    def _run(
        self,
        request: Request,
        config: SearchConfig,
        searching: Callable[[tuple[Any, ...]], tuple[Any, ...]],
        read: Callable[[memory.Task, int], Result],
    ) -> Result:
        """Take the three steps. `searching` picks the scorers of the first two."""
        was_emptied = False
        while True:
            scorers = request.scorers(self._feature_memory)
            inputs = request.grammar, request.sentence, config
            try:
                task = memory.Task(*inputs, searching(scorers), self._cache)
                goal = self._apply_features(task, self._parse(task, request))
                if goal == NONE and (relaxed := _last_resort(config, self._forest)):
                    config = relaxed
                    continue
                return read(memory.Task(*inputs, scorers, self._cache), goal)
            except memory.CacheFullError:
                self._make_room(was_emptied)
                was_emptied = True

    def _parse(self, task: memory.Task, request: Request) -> int:
        positions = max(len(request.graph.horizons), len(self._forest.spans))
        size = len(self._forest.dots)
        while True:
            if positions > len(self._forest.spans) or size > len(self._forest.dots):
                self._forest = memory.new_forest(size, positions, self._labels)
            try:
                if request.tree:
                    return self._parse_tree(task, self._forest, request.tree)
                goal = self._parse_words(task, self._forest, request.graph)
                if not task.config.distortion_limit:
                    return goal
                room = stacks.new_stacks(size, len(request.graph.horizons))
                return self._stack_phrases(task, self._forest, request.graph, room)
            except memory.ForestFullError:
                size *= 2

    def _apply_features(self, task: memory.Task, goal_node: int) -> int:
        while True:
            try:
                return self._apply(task, self._forest, self._chart, goal_node)
            except memory.ChartFullError:
                self._chart = memory.new_chart(2 * len(self._chart.items), self._slots)

    def _hypergraph(self, task: memory.Task) -> Hypergraph:
        chart, rules, grammar, sentence = self._chart, self._cache.rules, *task[:2]
        return Hypergraph(
            chart.items["edge"][: chart.used["items"]],
            chart.edges,
            chart.tails,
            rules["origin"],
            rules["arity"],
            (grammar.target_offsets, grammar.targets),
            (sentence.target_offsets, sentence.targets),
        )

    def _read(self, listing: Listing, task: memory.Task, goal: int) -> Hypotheses | Snapshot:
        if goal == NONE:
            return self._snapshot(task, goal)
        hypergraph = self._hypergraph(task)
        self._lists, found = list_kbest(
            hypergraph, self._lists, goal, listing.size, listing.distinct, self._find_kbest
        )
        room, columns = (
            found * (3 * min(len(task.sentence.words), 200) + 8),
            len(task.config.weights),
        )
        while True:
            out = new_hypotheses(found, columns, room, listing.by_step)
            try:
                self._read_out(task, self._forest, self._chart, hypergraph, self._lists, goal, out)
            except memory.ListsFullError:
                room *= 2
                continue
            return out.trimmed()

    def _snapshot(self, task: memory.Task, goal: int) -> Snapshot:
        """Feature values are read only if there is a derivation."""
        edges = 0 if goal == NONE else self._chart.used["edges"]
        features = np.zeros((edges, len(task.config.weights)))
        if edges:
            read_edges(task, self._forest, self._hypergraph(task), self._chart, features)
        return take_snapshot(task, self._forest, self._chart, goal, features)

    def use_numbering(self, numbering: object) -> None:
        """While this stays the same object, a rule must keep its number in all requests."""
        if self._numbering not in (None, numbering):
            self._forget_rules()
        self._numbering = numbering

    def _forget_rules(self) -> None:
        self._cache.source_sides["key"] = self._cache.used["source_sides"] = 0
        self._cache.used["rules"] = self._cache.used["gaps"] = 0

    def _make_room(self, was_emptied: bool) -> None:
        """Earlier sentences may have filled the caches, or this one may need larger ones."""
        if was_emptied:
            self._cache = memory.new_rule_cache(2 * len(self._cache.rules), self._slots)
        self._forget_rules()
        self._feature_memory = FeatureMemory(len(self._cache.rules))
