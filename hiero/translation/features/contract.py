"""What a feature is: one object with its names, starting weights, switch and meaning.

Its class says what it scores:

| Class             | Scores                                 | Written in       |
|-------------------|----------------------------------------|------------------|
| `RuleFeature`     | a rule, once                           | Python           |
| `SpanFeature`     | a rule over a span of this sentence    | Python           |
| `CompiledFeature` | a hyperedge, with state from its tails | numba's Python   |
| `OutputFeature`   | a whole output                         | Python           |

Configs, tuning, k-best lists, `explain` and stored models follow from that declaration. A built-in
feature is listed in `built_in.py`; a user's own is given to the API or named in a config.
"""

import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hiero.base.arrays import Runs
from hiero.base.errors import HieroError, describe_exception
from hiero.base.jit import Array
from hiero.base.sharing import ProcessLock
from hiero.engines.decoder import search
from hiero.models.grammar.rule import Rule
from hiero.models.grammar.source import SentenceRules
from hiero.models.weights.checks import LARGEST
from hiero.text.segments.segment import Words
from hiero.translation.parts import Parts
from hiero.translation.search.candidates import Candidates, WordRule
from hiero.translation.search.search_input import SearchInput

Kind = Literal["rule", "span", "edge", "output"]
# What training must have made or been given before a feature gets a weight.
Need = Literal[
    "adjoining",
    "class_lm",
    "em",
    "jumps",
    "lessons",
    "letters",
    "lexicon",
    "lexicon_rules",
    "memory",
    "network",
    "order",
    "orientations",
    "paths",
    "source_trees",
    "target_trees",
    "tree_rules",
    "treelets",
    "transfer_rules",
    "words",
]


class Column(NamedTuple):
    """One of a feature's values: a column of the weights, and of every feature vector."""

    name: str
    start: float  # its weight before tuning
    meaning: str
    switch: str | None = None  # the entry of a config's `features` that turns it on
    needs: Need | None = None
    least_cost: float = 0.0  # that tuning aims to leave it, as a multiple of `fluency_weight`
    is_reward: bool = False  # whether tuning must leave its weight at 0 or above


class Feature:
    """The base of all kinds. Subclass one of those, and set any of these attributes."""

    kind: ClassVar[Kind]
    name: str = ""  # by default that of its class
    names: Sequence[str] = ()  # in place of `name`, if it gives several values at once
    start: float = 0.0  # the weight of each before tuning

    # The rest is for built-in features. Most are on only where the weights name them, so that a
    # stored model keeps the features that it was trained with.
    switch: str | None = None
    needs: Need | None = None
    is_always_on = False

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        meaning = (inspect.getdoc(type(self)) or "").partition("\n")[0].removesuffix(".")
        meaning = meaning[:1].lower() + meaning[1:]
        names = self.names or [self.name or type(self).__name__]
        return tuple(Column(name, self.start, meaning, self.switch, self.needs) for name in names)

    def fits(self, parts: Parts) -> bool:
        """Whether a system has what this feature reads."""
        return True

    def error(self, cause: str) -> HieroError:
        return HieroError(f"the feature {self.columns[0].name} {cause}")

    def _called(self, score: Callable[..., Any], *arguments: Any) -> Any:
        """Call Python code that may be a user's, and so need not expect threads."""
        try:
            with vars(self).setdefault("_lock", ProcessLock()):
                return score(*arguments)
        except Exception as error:
            file = getattr(getattr(score, "__code__", None), "co_filename", "")
            raise self.error(describe_exception(error, file)) from error

    def _shaped(self, result: Any, shape: tuple[int, ...]) -> Array:
        """Check a result that has `shape` for each column. The columns become its last axis."""
        try:
            values = np.asarray(result)
        except ValueError:  # its rows differ in length
            values = np.array(None)
        if values.dtype.kind not in "biuf":
            raise self.error(f"must return numbers, not {' '.join(repr(result).split()):.60}")
        expected = (*shape, len(self.names)) if self.names else shape
        if values.shape != expected:
            raise self.error(f"must return {_named(expected)}, not {_named(values.shape)}")
        return values.astype(float).reshape(*shape, len(self.names) or 1)

    def _finite(self, values: Array, subject: Callable[[], object]) -> Array:
        if not (is_finite := abs(values) < LARGEST).all():
            limit = f"it must be finite and below {LARGEST:g}"
            raise self.error(f"returned {values[~is_finite][0]} for {subject()}; {limit}")
        return values


def _named(shape: tuple[int, ...]) -> str:
    return f"an array of shape {shape}" if shape else "one number"


class RuleFeature(Feature):
    """A feature of a grammar's rule alone. A rule is scored when a sentence first needs it."""

    kind = "rule"

    def score(self, rule: Rule) -> ArrayLike:
        """Return the rule's value: a number, or one for each of `names`."""
        raise NotImplementedError

    def values(self, rules: Sequence[Rule]) -> Array:
        """Score some rules, as a table of rules by columns."""
        results = [self._called(self.score, rule) for rule in rules]
        with suppress(HieroError):
            return self._finite(self._shaped(results, (len(rules),)), str)
        # Checking one by one is slower, but tells which rule is at fault.
        pairs = zip(results, rules, strict=True)
        return np.array([self._finite(self._shaped(one, ()), rule.__str__) for one, rule in pairs])


class SpanFeature(Feature):
    """A feature of where in this sentence a rule applies. The glue that builds S gets 0.

    With `times`, the name of a rule feature, each value is multiplied by the rule's value of that.
    """

    kind = "span"
    times: str | None = None

    def score(self, words: Sequence[str]) -> ArrayLike:
        """Return an array whose entry [start, end] is the value of a rule over words[start:end].

        For n words its shape is (n + 1, n + 1), with a last axis for `names` if there are any.
        """
        raise NotImplementedError

    def values(self, source: SearchInput) -> Array:
        """Score a sentence, as an array of starts by ends by columns, over its tokens."""
        if source.graph.is_lattice:
            raise self.error("scores the spans of a sentence, so it cannot score a lattice")
        words = tuple(word for token in source.tokens for word in token.words)
        values = self._shaped(self._called(self.score, words), (len(words) + 1,) * 2)
        bounds = np.cumsum([0, *(len(token.words) for token in source.tokens)])
        is_span = (bounds[:, None] < bounds)[:, :, None]
        values = np.where(is_span, values[np.ix_(bounds, bounds)], 0)
        return self._finite(values, lambda: f'a span of "{" ".join(words):.60}"')


class OutputFeature(Feature):
    """A feature of a whole output. It chooses among the search's best `candidates` translations."""

    kind = "output"
    candidates: int = 100

    def score(self, source: Sequence[str], outputs: Sequence[Sequence[str]]) -> ArrayLike:
        """Return a value for each of a sentence's outputs: a number, or one for each of `names`."""
        raise NotImplementedError

    def list_size(self, parts: Parts) -> int:
        """How many candidates it wants now. With 0 all its values are 0, and it is not called."""
        return self.candidates

    def values(self, parts: Parts, candidates: Candidates) -> Array:
        """Score a search's candidates, as a table of candidates by columns."""
        outputs = list(map(tuple, parts.words.spell(candidates.words, candidates.new_words)))
        values = np.empty((candidates.size, len(self.columns)))
        for source, ranks in candidates.by_source(np.arange(candidates.size)).items():
            result = self._called(self.score, source, [outputs[rank] for rank in ranks.tolist()])
            values[ranks] = self._shaped(result, ranks.shape)
        return self._finite(values, lambda: f'an output of "{" ".join(source):.60}"')


# From some sources and an output for each, to the scores of each output's words and of its end.
ScoreWords = Callable[[Sequence[Words], Sequence[Sequence[str]]], Runs]


def word_pairs(
    parts: Parts, candidates: Candidates, ranks: Array
) -> tuple[list[Words], list[list[str]]]:
    """Spell the sources and the outputs of some candidates."""
    outputs = parts.words.spell(candidates.words.select(ranks), candidates.new_words)
    return candidates.sources(ranks), outputs


class WordByWordFeature(OutputFeature):
    """An output feature that costs much, and is a sum over an output's words and its end.

    Rescoring uses that to score only a shortlist, and `explain` shows each word's part.
    """

    def word_scorer(self, parts: Parts) -> ScoreWords:
        """Make a scorer for one thread. It may keep its work on some pairs for the next ones."""
        raise NotImplementedError

    def values(self, parts: Parts, candidates: Candidates) -> Array:
        pairs = word_pairs(parts, candidates, np.arange(candidates.size))
        return self.word_scorer(parts)(*pairs).sums()[:, None]


class SentenceContext(NamedTuple):
    """What a feature may read to make its scorer for one search."""

    parts: Parts
    source: SearchInput
    rules: SentenceRules
    kept_rules: Any  # see `RuleFinder.keep`
    word_rules: Sequence[WordRule]  # they are numbered from FIRST_WORD_RULE on, before any frames
    memory: search.FeatureMemory
    prepared: Mapping[int, Any]  # by a feature's first column: see `CompiledFeature.prepare`


class CompiledFeature(Feature):
    """A feature that runs in the search's inner loop, and may keep state on its items.

    `decoder/scorers.py` describes its scorer. That may call only its own file and the decoder.
    """

    kind: ClassVar[Kind] = "edge"
    slots = 0  # integers of state

    def prepare(self, parts: Parts, sources: Sequence[SearchInput]) -> Sequence[Any]:
        """Compute something for each of several sentences, if together is quicker."""
        return [None] * len(sources)

    def scorer(self, context: SentenceContext, column: int, slot: int) -> Any:
        """Make the scorer for one search, given the feature's first column and its first slot."""
        raise NotImplementedError
