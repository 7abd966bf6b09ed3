"""The scorer of all rule features that are no `CompiledFeature`: it looks their values up.

Most values come with the grammar. For those of a `RuleFeature`, the search calls back into Python
when it first meets a source side, and they are kept for all later sentences and weights.
"""

import ctypes
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from llvmlite import ir
from numba import types

from hiero.base.jit import Array, inline, intrinsic
from hiero.base.sharing import ProcessLock, weakly_bound
from hiero.engines.decoder import inputs, scorers, search
from hiero.models.grammar.rule import Gap
from hiero.models.grammar.source import Numbering
from hiero.translation.features.added_rules import GLUE_FEATURES, PASS_THROUGH
from hiero.translation.features.contract import RuleFeature, SentenceContext
from hiero.translation.features.guesses import Guesses

_Callback = ctypes.CFUNCTYPE(None, ctypes.c_int64)
_NO_VALUES = np.zeros((0, 0)), np.zeros(0, bool)
_NO_MEMORY = search.FeatureMemory(0)
_failure = threading.local()  # an exception cannot pass through compiled code, so it waits here


class _CallbackFailedError(Exception):
    """A `RuleFeature` has left a rule without values."""


@contextmanager
def passing_on_errors() -> Iterator[None]:
    """Wrap a search, so that it ends with the error that a `RuleFeature` has met."""
    try:
        yield
    except _CallbackFailedError:
        error = vars(_failure).pop("error")
        raise error from error.__cause__


@intrinsic(lambda address, argument: _Callback(address)(argument))
def _call(_: Any, address: Any, argument: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        prototype = ir.FunctionType(ir.VoidType(), [ir.IntType(64)])
        builder.call(builder.inttoptr(arguments[0], prototype.as_pointer()), arguments[1:])

    return types.void(types.int64, types.int64), generate


class RuleValues(NamedTuple):
    added_columns: Array  # per rule of the sentence: the column in which it counts 1, or NONE
    guessed: Array  # the sentence's rules x `guess_columns`; without rows if none is a guess
    guess_columns: Array
    stored: Array  # the grammar's rules x `stored_columns`
    stored_columns: Array
    computed: Array  # the grammar's rules x `computed_columns`
    is_computed: Array
    computed_columns: Array
    compute: int  # the address of a function that fills in the rules of a trie node

    def score_rule(self, rule: scorers.RuleView, tally: scorers.Tally) -> scorers.Tally:
        if rule.origin < 0:
            column = self.added_columns[-1 - rule.origin]
            if len(self.guessed):
                for place, own in enumerate(self.guess_columns):
                    tally = scorers.add(tally, own, self.guessed[-1 - rule.origin, place])
            return tally if column == inputs.NONE else scorers.add(tally, column, 1.0)
        for place in range(len(self.stored_columns)):
            tally = scorers.add(tally, self.stored_columns[place], self.stored[rule.origin, place])
        if not np.isfinite(tally.total):
            raise inputs.DamagedGrammarError
        if len(self.computed_columns) and not self.is_computed[rule.origin]:
            _call(self.compute, rule.trie_node)
            if not self.is_computed[rule.origin]:
                raise _CallbackFailedError
        for place, column in enumerate(self.computed_columns):
            tally = scorers.add(tally, column, self.computed[rule.origin, place])
        return tally


@inline
def rule_value(values: RuleValues, origin: int, column: int) -> float:
    """Look up one feature of a rule that has been scored."""
    if origin < 0:
        return 1.0 if values.added_columns[-1 - origin] == column else 0.0
    for place, own in enumerate(values.stored_columns):
        if own == column:
            return float(values.stored[origin, place])
    for place, own in enumerate(values.computed_columns):
        if own == column:
            return float(values.computed[origin, place])
    return 0.0


def _source_side(context: SentenceContext, node: int) -> tuple[str | Gap, ...]:
    """Spell the path to a trie node. A rule with a source tree spells its own."""
    trie, rules, symbols = context.rules.trie, context.parts.rules, []
    while node > 0 and not rules.traits.source_trees:
        symbols.append(int(trie.symbols[node]))
        node = min(int(trie.children.searchsorted(node, "right")), node) - 1
    words = dict(zip(context.rules.words, (one.word for one in context.source.tokens), strict=True))
    side: list[str | Gap] = []
    for symbol in reversed(symbols):
        gaps = sum(isinstance(item, Gap) for item in side)
        side.append(words[symbol] if symbol >= 0 else Gap(gaps + 1, rules.label_names[-1 - symbol]))
    return tuple(side)


class _Computer:
    """One thread's function for the search to call back, and the sentence that it serves now."""

    context: SentenceContext
    tables: tuple[Array, Array]  # see `RuleValues.computed` and `is_computed`

    def __init__(self, features: Sequence[RuleFeature]) -> None:
        self._features, self._callback = features, _Callback(weakly_bound(self._compute))
        self.address = ctypes.cast(self._callback, ctypes.c_void_p).value or 0

    def _compute(self, node: int) -> None:
        try:
            context, trie = self.context, self.context.rules.trie
            first, side = int(trie.first_rules[node]), _source_side(context, node)
            numbers = range(first, first + int(trie.rule_counts[node]))
            rules = [context.parts.rules.rule(one, side, context.kept_rules) for one in numbers]
            self.tables[0][numbers] = np.hstack([one.values(rules) for one in self._features])
            self.tables[1][numbers] = True
        except BaseException as error:
            _failure.error = error


class RuleValueTables:
    """Makes each search's `RuleValues`. Safe to share between threads."""

    def __init__(
        self, names: list[str], stored: Sequence[str], features: Sequence[RuleFeature]
    ) -> None:
        """`names` are all of the system's columns, and `stored` those of its grammar."""
        computed = [column.name for feature in features for column in feature.columns]
        self._features, self._copy_column = features, names.index(PASS_THROUGH.name)
        self._stored, self._computed = (
            np.array(list(map(names.index, own)), int) for own in (stored, computed)
        )
        self._guess_names = [one.name for one in Guesses.columns if one.name in names]
        self._guess_columns = np.array(list(map(names.index, self._guess_names)), int)
        self._glue_columns = [
            names.index(GLUE_FEATURES[rule]) if rule in GLUE_FEATURES else inputs.NONE
            for rule in range(inputs.FIRST_WORD_RULE)
        ]
        self._tables = WeakKeyDictionary[Numbering, tuple[Array, Array]]()
        self._lock = ProcessLock()

    def _tables_for(self, numbering: Numbering, size: int) -> tuple[Array, Array]:
        """The tables have a row for every rule, but take memory only where they are written."""
        with self._lock:
            values, is_computed = self._tables.get(numbering, _NO_VALUES)
            if len(values) < size:
                done, larger = np.flatnonzero(is_computed), np.zeros((size, len(self._computed)))
                is_computed = np.zeros(size, bool)
                if len(done):
                    larger[done], is_computed[done] = values[done], True
                self._tables[numbering] = values, is_computed = larger, is_computed
            return values, is_computed

    def _guessed(self, own: Sequence[Mapping[str, float]]) -> Array:
        rows = [at for at, values in enumerate(own) if len(values) > (PASS_THROUGH.name in values)]
        table = np.zeros((inputs.FIRST_WORD_RULE + len(own) if rows else 0, len(self._guess_names)))
        for row in rows:
            table[inputs.FIRST_WORD_RULE + row] = [
                own[row].get(one, 0) for one in self._guess_names
            ]
        return table

    def scorer(self, context: SentenceContext) -> RuleValues:
        own = [rule.values for rule in context.word_rules]
        own += [{} for match in context.source.matches for _ in match.frames]
        added = [self._copy_column if PASS_THROUGH.name in one else inputs.NONE for one in own]
        stored, tables, address = context.rules.trie.features, _NO_VALUES, 0
        if self._features:
            computer = context.memory.of(self, lambda _: _Computer(self._features))
            computer.tables = tables = self._tables_for(context.rules.numbering, len(stored))
            # The memory holds the computer, so that must not hold the memory.
            computer.context, address = context._replace(memory=_NO_MEMORY), computer.address
        return RuleValues(
            np.array(self._glue_columns + added),
            self._guessed(own),
            self._guess_columns,
            stored,
            self._stored,
            *tables,
            self._computed,
            address,
        )
