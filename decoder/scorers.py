"""How the search calls features. A *scorer* is the compiled part of one.

A scorer is a NamedTuple of arrays and numbers, with any of these methods. Each takes a view and a
`Tally`, and returns the tally after it has called `add` for each of its values.

* `score_rule(rule: RuleView, tally)` tells what is known of a rule alone. The search calls it once
  and keeps the result, so it must not depend on the sentence.
* `score_span(edge: EdgeView, tally)` scores a rule over a span of this sentence. A total of -inf
  for a source side's best rule keeps that match out of the forest.
* `score_tail(tail: TailView, tally)` takes in the state of one tail. The search calls it for each
  tail of a hyperedge, in target order.
* `estimate_rule(rule: RuleView, tally)` guesses `score_rule` quickly, for the rule limit.

A scorer with state owns some *slots*: places in each array `states`. A hyperedge's states start
as its rule's, which start as 0. Hyperedges that end with equal states are recombined, so a state
must hold all that later scores depend on.

The search takes a tuple of scorers, and is compiled for the classes in it. So their methods become
part of its inner loop, and one that a class lacks costs nothing. A feature's scorers must have
the same dtypes and layouts for every sentence.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from hiero.base.jit import Array, Record, compiled_as, inline, wide

from .dots import ROOT_DOT
from .inputs import NONE
from .memory import Chart, ParseForest

ScorerClass = TypeVar("ScorerClass", bound=type)


class Tally(NamedTuple):
    """A weighted sum of feature values. At read-out it notes each value too."""

    total: float
    weights: Array
    values: Array | None


@inline
def _note(values: Array | None, column: int, value: float) -> None:
    if values is not None:  # decided when compiling
        values[column] += value


@inline
def add(tally: Tally, column: int, value: float) -> Tally:
    _note(tally.values, column, value)
    return Tally(tally.total + tally.weights[column] * value, tally.weights, tally.values)


class RuleView(NamedTuple):
    origin: int  # index in the grammar, or -1 - index in the sentence's rules
    trie_node: int  # of a grammar's rule that has not been scored before; else NONE
    target: Array  # word ids, and gaps, which count down from -1 in source order
    states: Array
    gaps: Array  # in target order. Each has `states` of its own, for notes to `score_tail`


class EdgeView(NamedTuple):
    origin: int  # as in `RuleView`
    arity: int
    start: int
    end: int
    states: Array
    # Its match, which `matched_from_right` reads.
    dot: int
    dots: Array
    nodes: Array


@inline
def matched_from_right(edge: EdgeView, dot: int) -> tuple[int, int, bool, int]:
    """Read one symbol of a sentence's match. Begin with `edge.dot`, and go on until it is NONE.

    Returns the symbol's start and end, whether it is a gap, and the dot of the symbol before it.
    """
    own = edge.dots[dot]
    before = NONE if own.previous == ROOT_DOT else wide(own.previous)
    if own.tail == NONE:
        return wide(own.arc), wide(own.arc) + 1, False, before
    return wide(edge.nodes[own.tail].start), wide(edge.nodes[own.tail].end), True, before


class TailView(NamedTuple):
    edge: EdgeView
    gap: Record  # one of `RuleView.gaps`
    states: Array  # of the item that fills it


def of_words(scorer: ScorerClass) -> ScorerClass:
    """Declare that a scorer's values for a whole derivation depend on its output words alone.

    Read-out then scores the output as if it were one rule, and forced decoding can search without.
    """
    scorer.is_of_words = True  # type: ignore[attr-defined]
    return scorer


def is_of_words(scorer: object) -> bool:
    return hasattr(scorer, "is_of_words")


_Step = Callable[[Any, Any, Tally], Tally]


def _followed_by(before: _Step, place: int, method: _Step) -> _Step:
    return inline(
        lambda scorers, view, tally: method(scorers[place], view, before(scorers, view, tally))
    )


def _in_turn(method_of: Callable[[type], _Step | None]) -> _Step:
    """Make a function that calls one method of each scorer. Compiled, its loop is unrolled."""

    def call_each(scorers: Any, view: Any, tally: Tally) -> Tally:
        for scorer in scorers:
            if method := method_of(type(scorer)):
                tally = method(scorer, view, tally)
        return tally

    @compiled_as(call_each)
    def unroll(scorers: Any, view: Any, tally: Any) -> _Step:
        calls: _Step = inline(lambda scorers, view, tally: tally)
        for place, scorer in enumerate(scorers):
            if method := method_of(scorer.instance_class):
                calls = _followed_by(calls, place, inline(method))
        return lambda scorers, view, tally: calls(scorers, view, tally)

    return call_each


def _each(name: str, takes_part: Callable[[type], bool] = lambda scorer: True) -> _Step:
    return _in_turn(lambda scorer: getattr(scorer, name, None) if takes_part(scorer) else None)


def _estimator(scorer: type) -> _Step | None:
    """Choose a scorer's method for the rule limit. One with state must have its own, or is out."""
    real = None if hasattr(scorer, "score_tail") else getattr(scorer, "score_rule", None)
    return getattr(scorer, "estimate_rule", real)


estimate_rule = _in_turn(_estimator)
score_rule, score_span, _score_tail = map(_each, ("score_rule", "score_span", "score_tail"))
score_output = _each("score_rule", is_of_words)


def without_word_scorers(scorers: Any) -> Any:
    return tuple(scorer for scorer in scorers if not is_of_words(scorer))


@compiled_as(without_word_scorers)
def _filter_by_class(scorers: Any) -> Callable[[Any], Any]:
    if len(scorers) == 0:
        return lambda scorers: ()
    if is_of_words(scorers[0].instance_class):
        return lambda scorers: without_word_scorers(scorers[1:])
    return lambda scorers: scorers[:1] + without_word_scorers(scorers[1:])


@inline
def start_rule(origin: int, trie_node: int, target: Array, states: Array, gaps: Array) -> RuleView:
    for slot in range(len(states)):
        states[slot] = 0
        for gap in gaps:
            gap.states[slot] = 0
    return RuleView(origin, trie_node, target, states, gaps)


@inline
def start_edge(
    rule: Record, span: tuple[int, int], forest: ParseForest, dot: int, states: Array
) -> EdgeView:
    for slot in range(len(states)):
        states[slot] = rule.states[slot]
    origin, arity, start, end = wide(rule.origin), wide(rule.arity), wide(span[0]), wide(span[1])
    return EdgeView(origin, arity, start, end, states, dot, forest.dots, forest.nodes)


@inline
def score_edge(
    scorers: Any, gaps: Array, edge: EdgeView, chart: Chart, tails: int, tally: Tally
) -> Tally:
    """Score all of a hyperedge but its rule, and add the scores of its tail items."""
    tally = score_span(scorers, edge, tally)
    for gap in gaps:
        item = chart.items[chart.tails[tails + gap.tail]]
        tally = Tally(tally.total + item.score, tally.weights, tally.values)
        tally = _score_tail(scorers, TailView(edge, gap, item.states), tally)
    return tally
