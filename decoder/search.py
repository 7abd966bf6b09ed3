"""The typed front of the search: one `Search` per thread, one call per sentence."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array

from . import inputs, memory
from .inputs import NONE, EncodedSentence, RuleTrie, SearchConfig
from .kbest import find_kbest
from .kenlm_native import HANDLE, NativeModel
from .parser import parse
from .readout import Hypotheses, new_hypotheses, read_out
from .reference import substring_of
from .tree_matcher import InputTree, parse_tree
from .word_graph import WordGraph

UNLIMITED = 2**31 - 1
_CHART_SIZE = 1 << 15
_CACHE_SIZE, _LARGE_CACHE_SIZE = 1 << 17, 1 << 19
_REFILLS = 5  # of the small cache; a longer job gets the large one
_FORCED_CACHE_SIZE = 1 << 12
_LISTS_SIZE = 1 << 12
# A lattice with more spans, or more splits of spans, shares what these many would get.
_MOST_SPANS, _MOST_SPLITS = 5_000, 200_000
_HOPELESS_SPLITS = 200_000_000  # more than any lattice of 1,000 nodes has
_FEWEST = 5  # pops, and dots


class Request(NamedTuple):
    """A sentence as the caller gives it. It has at least one word."""

    grammar: RuleTrie
    graph: WordGraph
    words: Sequence[int]  # per arc
    # Per arc: its translations that need no grammar rule, and the feature that they count.
    options: Sequence[Sequence[Sequence[int]]]
    features: Sequence[int]
    # Per output word from FIRST_NEW_WORD on: its id in each language model.
    new_words: Sequence[Sequence[int]]
    tree: InputTree | None = None  # for rules that match one


class Reach(NamedTuple):
    """What the grammar could build of a reference."""

    fragments: list[tuple[int, int, tuple[int, ...]]]  # source span, and reference words for it
    prefix: tuple[int, int]  # source and reference words of the longest start that was built


@lru_cache(maxsize=16)
def _built_in_rules(vocabulary_size: int) -> tuple[list[int], list[int], list[int]]:
    """Their target offsets, targets and features, in the order that `inputs.py` numbers them."""
    begin, end = vocabulary_size + inputs.BEGIN_MARK, vocabulary_size + inputs.END_MARK
    one, two = inputs.FIRST_GAP, inputs.SECOND_GAP
    rules = {
        inputs.START_RULE: ([begin, one], inputs.NO_FEATURE),
        inputs.GLUE_RULE: ([one, two], inputs.GLUE),
        inputs.FINAL_START_RULE: ([begin, one, end], inputs.NO_FEATURE),
        inputs.FINAL_GLUE_RULE: ([one, two, end], inputs.GLUE),
        inputs.GLUE2_RULE: ([one, two], inputs.GLUE2),
        inputs.INVERTED_RULE: ([two, one], inputs.INVERTED_GLUE),
        inputs.UNARY_RULE: ([one], inputs.NO_FEATURE),
    }
    targets, features = zip(*rules.values(), strict=True)
    return [0, *accumulate(map(len, targets))], list(chain(*targets)), list(features)


def _sentence(request: Request, vocabulary_size: int) -> EncodedSentence:
    offsets, targets, features = map(list, _built_in_rules(vocabulary_size))
    word_rules = [inputs.FIRST_WORD_RULE]
    for options, feature in zip(request.options, request.features, strict=True):
        for option in options:
            targets += option
            offsets.append(len(targets))
            features.append(feature)
        word_rules.append(len(features))
    symbols = np.array(targets, np.int32)
    symbols.flags.writeable = False  # the same numba type as a mapped grammar's
    words = np.array(request.words)
    return EncodedSentence(
        words, np.array(word_rules), np.array(offsets), symbols, np.array(features)
    )


def _for_graph(config: SearchConfig, graph: WordGraph) -> SearchConfig:
    """The limits for a lattice, whose cost must not grow with its paths."""
    if len(graph.ends) == graph.ends[-1]:
        return config
    widths = graph.horizons - np.arange(len(graph.horizons))
    spans, splits = int(widths.sum()), int(widths @ widths) // 2 + 1
    if splits > _HOPELESS_SPLITS:
        raise memory.TooManyMatchesError
    pops = min(config.pop_limit, max(config.pop_limit * _MOST_SPANS // spans, _FEWEST))
    dots = max(config.pop_limit // 2 * min(_MOST_SPLITS, splits) // splits, _FEWEST)
    return config._replace(pop_limit=pops, dot_limit=dots)


class Search:
    """Decodes sentences one after another in its own memory. Not for two threads at once.

    `lm_ids[m, w]` is model m's id of output word w, for the vocabulary and the two marks.
    """

    def __init__(self, config: SearchConfig, models: Sequence[NativeModel], lm_ids: Array) -> None:
        self._config, self._ids = config, lm_ids.copy()
        self._handles = np.array([native.handle for native in models], HANDLE)
        self._chart = memory.new_chart(_CHART_SIZE, 0)
        self._lists = memory.new_lists(_LISTS_SIZE, 0)
        self._new_caches(_CACHE_SIZE)
        self._numbering: object = None
        self._refills = 0

    def _new_caches(self, size: int) -> None:
        begin_mark = self._config.vocabulary_size + inputs.BEGIN_MARK
        self._cache = memory.new_rule_cache(size)
        self._lm = memory.new_language_models(
            size, self._handles, self._ids, begin_mark, np.empty(0, np.int32)
        )

    def _make_room(self, was_emptied: bool) -> None:
        """Earlier sentences may have filled the caches, or this one may need larger ones."""
        size, self._refills = len(self._cache.rules), self._refills + 1
        if was_emptied:
            self._new_caches(2 * size)
        elif self._refills > _REFILLS and size < _LARGE_CACHE_SIZE:
            self._new_caches(_LARGE_CACHE_SIZE)
        else:
            self._forget_rules()
            memory.forget_states(self._lm)

    def use_numbering(self, numbering: object) -> None:
        """While this stays the same object, a rule must keep its number in all requests."""
        if self._numbering not in (None, numbering):
            self._forget_rules()
        self._numbering = numbering

    def _forget_rules(self) -> None:
        self._cache.source_sides["key"] = self._cache.used["source_sides"] = 0
        self._cache.used["rules"] = self._cache.used["gaps"] = 0

    def _admit(self, new_words: Sequence[Sequence[int]]) -> None:
        first = self._config.vocabulary_size + inputs.FIRST_NEW_WORD
        end = first + len(new_words)
        if end > self._ids.shape[1]:
            self._ids = np.pad(self._ids, ((0, 0), (0, len(new_words) + 256)))
            unscored = memory.new_words(self._ids.shape)
            self._lm = self._lm._replace(ids=self._ids, words=unscored)
        if new_words:
            self._ids.T[first:end] = new_words
            self._lm.words["state"][:, first:end] = memory.UNSCORED

    def decode(self, request: Request, count: int) -> Hypotheses:
        """Up to `count` distinct translations. If need be, glue joins labels that it should not."""
        self._admit(request.new_words)
        sentence = _sentence(request, self._config.vocabulary_size)
        was_emptied, config = False, _for_graph(self._config, request.graph)
        while True:
            try:
                goal = self._parse(request, config, self._lm, self._cache, sentence)
                if goal == NONE and len(config.glued_labels):
                    config = config._replace(glued_labels=config.glued_labels[:0])
                    continue
                model = request.grammar, config, self._lm
                return self._read(*model, self._cache, sentence, goal, count)
            except memory.CacheFullError:
                self._make_room(was_emptied)
                was_emptied = True

    def force(self, request: Request, reference: Sequence[int]) -> Hypotheses | Reach:
        """The best derivation of exactly `reference`, scored without the language models."""
        size = self._config.vocabulary_size
        sentence = _sentence(request, size)
        marked = np.array([size + inputs.BEGIN_MARK, *reference, size + inputs.END_MARK], np.int32)
        weights = self._config.weights.copy()
        weights[inputs.LM] = 1.0
        config = self._config._replace(weights=weights, beam=np.inf, looks_ahead=False)
        config = config._replace(pop_limit=UNLIMITED, rule_limit=UNLIMITED)
        config = config._replace(label_limit=UNLIMITED, dot_limit=UNLIMITED)
        ids = np.zeros((1, size + inputs.FIRST_NEW_WORD + len(request.new_words)), np.int32)
        room = _FORCED_CACHE_SIZE
        while True:
            lm = memory.new_language_models(16, self._handles[:0], ids, int(marked[0]), marked)
            cache = memory.new_rule_cache(room)
            try:
                goal = self._parse(request, config, lm, cache, sentence)
            except memory.CacheFullError:
                room *= 4
                continue
            if goal == NONE:
                return self._reach(marked.tolist(), request)
            return self._read(request.grammar, config, lm, cache, sentence, goal, 1)

    def _parse(
        self,
        request: Request,
        config: SearchConfig,
        lm: memory.LanguageModels,
        cache: memory.RuleCache,
        sentence: EncodedSentence,
    ) -> int:
        nodes = max(len(request.graph.horizons), len(self._chart.spans))
        size = len(self._chart.items)
        while True:
            if nodes > len(self._chart.spans) or size > len(self._chart.items):
                self._chart = memory.new_chart(size, nodes)
            try:
                if request.tree:
                    return parse_tree(
                        request.grammar, config, lm, cache, self._chart, request.tree, sentence
                    )
                return parse(
                    request.grammar, config, lm, cache, self._chart, request.graph, sentence
                )
            except memory.ChartFullError:
                size *= 2

    def _read(
        self,
        grammar: RuleTrie,
        config: SearchConfig,
        lm: memory.LanguageModels,
        cache: memory.RuleCache,
        sentence: EncodedSentence,
        goal: int,
        count: int,
    ) -> Hypotheses:
        if goal == NONE:  # every word can be copied, so only scores that are not numbers do this
            raise FloatingPointError
        chart, size, room = (
            self._chart,
            len(self._lists.slots),
            3 * min(len(sentence.words), 200) + 8,
        )
        while True:
            if size > len(self._lists.slots) or len(chart.items) > len(self._lists.queues):
                self._lists = memory.new_lists(size, len(chart.items))
            forest = sentence, cache.rules, chart, self._lists, goal
            try:
                found = find_kbest(grammar, *forest, count)
            except memory.ListsFullError:
                size *= 2
                continue
            out = new_hypotheses(found, len(config.weights), found * room)
            try:
                read_out(grammar, config, lm, *forest, out)
            except memory.ListsFullError:
                room *= 2
                continue
            return out.trimmed()

    def _states(self, cell: int) -> list[int]:
        items = self._chart.items
        return items["states"][cell : items["cell_end"][cell], 0].tolist()

    def _reach(self, marked: list[int], request: Request) -> Reach:
        chart, graph, fragments, prefix = self._chart, request.graph, [], (0, 0)
        if request.tree:
            nodes = request.tree.marks[request.tree.bottom_up]
            spans = [(int(node["start"]), int(node["end"]), node) for node in nodes]
        else:
            spans = [
                (start, end, chart.spans[start, end])
                for start, end in np.argwhere(graph.in_limit).tolist()
            ]
        for start, end, span in spans:
            for cell in chart.cells[span["first_cell"] : span["end_cell"]].tolist():
                parts = (marked[substring_of(state)] for state in self._states(cell))
                fragments += [(start, end, tuple(words)) for words in parts]
        for end in range(1, 0 if request.tree else len(graph.horizons)):
            for state in self._states(chart.prefixes[end]) if chart.prefixes[end] != NONE else ():
                prefix = max(prefix, (substring_of(state).stop - 1, end))
        return Reach(fragments, (prefix[1], prefix[0]))
