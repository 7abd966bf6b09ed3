"""The rules that one thread has found so far, and a trie of those that a sentence needs."""

from collections.abc import Sequence

import numpy as np

from hiero.base.arrays import Runs, appended, distinct
from hiero.base.jit import Array
from hiero.engines.decoder import inputs
from hiero.engines.extract import corpus
from hiero.engines.extract.on_demand import found_rules, index, pattern_trie, patterns
from hiero.models.grammar.source import Numbering
from hiero.models.lessons.taught import LessonCorpus
from hiero.models.on_demand.rows import RuleColumns, RuleRows, rows_of

_NOT_LOOKED_FOR = -1
_PATTERNS_AT_ONCE = 2000  # the work on more would not stay in the processor's cache


def _appended_runs(runs: Runs, used: int, added: Runs) -> Runs:
    end = runs.offsets[used]
    offsets = appended(runs.offsets, used + 1, added.offsets[1:] + end)
    return Runs(offsets, appended(runs.values, end, added.values))


def empty_rows(room: int, columns: int) -> RuleRows:
    """Make room for rules, which costs nothing until it is used."""
    return RuleRows(
        Runs(np.zeros(room, np.int64), np.empty(5 * room, np.int32)),
        Runs(np.zeros(room, np.int64), np.empty(5 * room, np.uint16)),
        np.empty((room, columns), np.float32),
    )


def _all_x(count: int) -> Array:
    assert inputs.X == 0  # the system hands out zeros without writing them
    return np.zeros(count, np.int32)


class RulePool:
    """The rules found under one state of the lessons. Each is found once, and keeps its number."""

    def __init__(
        self,
        rules: index.RuleIndex,
        columns: RuleColumns,
        taught: LessonCorpus,
        rows: RuleRows,
        met: patterns.Patterns,
    ) -> None:
        """It writes over `rows` and `met`, an earlier pool's: new arrays would fragment memory."""
        patterns.forget_patterns(met)
        self.taught, self.patterns, self.used, size = taught, met, 0, len(met.rows)
        self._index, self._columns = rules, columns
        self._texts = rules.suffixes, taught.suffixes
        self._first_rules = np.full(size, _NOT_LOOKED_FOR)
        self._rule_counts = np.zeros(size, np.int32)
        self.rows = rows  # the arrays have room to spare after the rules in use
        self.numbering = Numbering()  # not the pool itself, which a search would keep alive
        self.new_words: dict[str, int] = {}  # the lessons' own, with their ids in the search

    def _use_search_ids(self, targets: Array) -> None:
        """To the search, a word that only lessons have is like a sentence's own new word."""
        ids, known = self.taught.target_ids, len(self.taught.target_ids.known)
        places = np.flatnonzero(targets >= known)
        first, new_words = known + inputs.FIRST_NEW_WORD, self.new_words
        targets[places] = [
            new_words.setdefault(ids.new_words[word - known], first + len(new_words))
            for word in targets[places].tolist()
        ]

    def _find_rules(self, numbers: Array) -> None:
        """Find the rules of those patterns that have not been looked up yet."""
        numbers = distinct(numbers[self._first_rules[numbers] == _NOT_LOOKED_FOR])
        for start in range(0, len(numbers), _PATTERNS_AT_ONCE):
            self._add_rules(numbers[start : start + _PATTERNS_AT_ONCE])

    def _add_rules(self, numbers: Array) -> None:
        parts = found_rules.rules_of_patterns(
            self._index, self.taught.corpus, self.patterns, numbers
        )
        sides = np.concatenate([np.repeat(one.patterns, one.block.rule_counts) for one in parts])
        symbols = self.patterns.rows
        rows, *taught = (rows_of(one, symbols[one.patterns], self._columns) for one in parts)
        if taught:
            order = np.argsort(sides, kind="stable")
            rows, sides = RuleRows.joined([rows, *taught]).select(order), sides[order]
            self._use_search_ids(rows.targets.values)
        starts = np.flatnonzero(np.diff(sides, prepend=-1))
        self._first_rules[numbers] = 0
        self._first_rules[sides[starts]] = self.used + starts
        self._rule_counts[sides[starts]] = np.diff(starts, append=len(sides))
        self.rows = RuleRows(
            _appended_runs(self.rows.targets, self.used, rows.targets),
            _appended_runs(self.rows.links, self.used, rows.links),
            appended(self.rows.features, self.used, rows.features),
        )
        self.used += len(sides)

    def tries_for(self, sentences: Sequence[patterns.Arcs]) -> list[inputs.RuleTrie]:
        """Build each sentence's trie. After a `PatternsFullError` the pool is of no use."""
        texts, limits, met = self._texts, self._index.limits, self.patterns
        own_patterns = [patterns.patterns_in(texts, limits, met, arcs) for arcs in sentences]
        self._find_rules(np.concatenate(own_patterns))
        targets, features = self.rows.targets, self.rows.features
        shared = list(map(corpus.read_only, (_all_x(self.used), *targets, features)))
        limit = len(self.taught.target_ids.known) + inputs.FIRST_NEW_WORD + len(self.new_words)
        tries = []
        for numbers in own_patterns:
            nodes, children = pattern_trie.trie_of(met, numbers, self._rule_counts)
            rules = self._first_rules[nodes], self._rule_counts[nodes]
            arrays = map(corpus.read_only, (met.entries["symbol"][nodes], children, *rules))
            tries.append(inputs.RuleTrie._make([*arrays, *shared, limit]))
        return tries

    def links(self) -> Runs:
        """The links of the rules found so far, in the form that a stored grammar has them."""
        offsets, links = self.rows.links
        return Runs(*map(corpus.read_only, (offsets, links.view(np.uint8).reshape(-1, 2))))

    def rules_of(self, side: Array) -> range:
        """The numbers of one source side's rules. Raises as `tries_for` does."""
        number = patterns.pattern_of(self._texts, self._index.limits, self.patterns, side)
        self._find_rules(np.array([number]))
        return range(
            self._first_rules[number], self._first_rules[number] + self._rule_counts[number]
        )
