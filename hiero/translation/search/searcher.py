"""A system with weights and limits: tokens in, rescored candidates out."""

import os
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hiero.base.errors import HieroError, error_at
from hiero.base.settings import DecodeSettings
from hiero.base.spares import Spares
from hiero.base.workers import Workers
from hiero.engines.decoder import inputs, memory, readout, search
from hiero.models.grammar.source import RuleFinder, SentenceRules, SourceWords
from hiero.text.segments.segment import Sentence
from hiero.translation.features.neural_rescorer import NeuralRescorer, Rescoring
from hiero.translation.search.candidates import Candidates
from hiero.translation.search.rescorers import rescorers_for
from hiero.translation.search.search_input import SearchInput, lattice_input, sentence_input
from hiero.translation.system import System, SystemFiles

MAX_TOKENS = 200  # in one search
DEFAULT_SPAN = 10
_GROUP_TOKENS = 400
# With more labels than these, a span follows only its best matches. On dev sets that cost nothing.
_FEW_LABELS, _FEWEST_DOTS = 10, 200


class Query(NamedTuple):
    """What to translate in one search, and how many candidates to keep."""

    sentence: Sentence
    size: int
    line: int = 1


def _source_words(source: SearchInput) -> SourceWords:
    return SourceWords([None if one.term else one.word for one in source.tokens], source.graph)


def _groups(queries: Sequence[Query]) -> Iterator[list[Query]]:
    """Those whose rules are found together."""
    group, tokens = list[Query](), 0
    for query in queries:
        group.append(query)
        if (tokens := tokens + len(query.sentence.tokens)) >= _GROUP_TOKENS:
            yield group
            group, tokens = [], 0
    if group:
        yield group


class Workspace:
    """What one thread needs to itself for a search."""

    def __init__(self, finder: RuleFinder, engine: search.Search) -> None:
        self.finder, self.search = finder, engine

    def rules_for(self, sources: Sequence[SearchInput]) -> list[SentenceRules]:
        """They are good until the next call."""
        found = self.finder.find(list(map(_source_words, sources)))
        self.search.use_numbering(found[0].numbering)
        return found

    def candidates(
        self, source: SearchInput, rules: SentenceRules, found: readout.Hypotheses
    ) -> Candidates:
        """Their rules can be read until the next call of `rules_for`."""
        if source.features is not None:
            of_arcs = source.features[found.arcs]
            found.features[:] += np.add.reduceat(of_arcs, found.arc_offsets[:-1])
        ends, new_words = source.graph.ends, list(rules.new_words)
        return Candidates(source.tokens, ends, new_words, found, self.finder.keep(None))

    def lasting(self, candidates: Candidates) -> Candidates:
        """The same with their own copy of their rules."""
        if candidates.kept_rules is None:
            return candidates
        kept = self.finder.keep(candidates.hypotheses.steps["origin"])
        return candidates._replace(kept_rules=kept)


class Searcher:
    """Safe to call from several threads."""

    def __init__(
        self,
        system: System,
        weights: Mapping[str, float],
        settings: DecodeSettings,
        banned_word: str | None = None,
        rescoring: Rescoring | None = None,
    ) -> None:
        self.system, self.weights, self.settings = system, dict(weights), settings
        self.banned_word, self.rescoring, rules = banned_word, rescoring, system.rules
        search_weights = dict(rescoring.search_weights) if rescoring else self.weights
        self._max_span = min(settings.max_span or DEFAULT_SPAN, MAX_TOKENS)
        label_limit = settings.rule_limit if settings.label_limit is None else settings.label_limit
        many_labels = len(rules.label_names) > _FEW_LABELS
        beam = (settings.beam or 0) * system.lm_weight(search_weights)
        beam = beam if beam > 0 else np.inf
        traits = rules.traits
        is_plain = len(rules.label_names) == 1 and not (traits.max_unary or traits.source_trees)
        self._config = inputs.SearchConfig(
            weights=system.weight_vector(search_weights),
            columns=np.array([system.features.index(name) for name in rules.features], int),
            vocabulary_size=len(rules.target_words),
            pop_limit=settings.pop_limit,
            beam=beam,
            looks_ahead=beam < np.inf and is_plain,
            rule_limit=settings.rule_limit or search.UNLIMITED,
            label_limit=label_limit or search.UNLIMITED,
            dot_limit=max(settings.pop_limit, _FEWEST_DOTS) if many_labels else search.UNLIMITED,
            max_unary=rules.traits.max_unary,
            open_labels=np.array(rules.traits.open_labels, int),
            glued_labels=np.flatnonzero(
                [name in settings.glue_label for name in rules.label_names]
            ),
            glue2=settings.glue2,
            inverted_glue=settings.inverted_glue,
            banned_word=rules.target_ids.get(banned_word or "", inputs.NONE),
        )
        self._neural = rescoring and NeuralRescorer(system, weights, rescoring.settings)
        self._rescorers = rescorers_for(system, weights, settings, self._neural)
        self._searches: Spares[search.Search] = Spares()

    def _new_search(self) -> search.Search:
        natives = [model.native for model in self.system.models]
        return search.Search(self._config, natives, self.system.lm_ids)

    @contextmanager
    def borrow_workspace(self) -> Iterator[Workspace]:
        """Scratch memory that no other thread is using."""
        try:
            with (
                self.system.finders.borrow(self.system.rules.new_finder) as finder,
                self._searches.borrow(self._new_search) as engine,
            ):
                yield Workspace(finder, engine)
        except inputs.DamagedGrammarError:
            raise self.system.rules.damaged() from None
        except FloatingPointError:
            cause = "gives scores that are not finite; rebuild it with `hiero lm`"
            raise HieroError(f"{self.system.files.lm} {cause}") from None

    def input_of(self, sentence: Sentence) -> SearchInput:
        if not sentence.arcs:
            return sentence_input(sentence.tokens, sentence.shape, self._max_span)
        return lattice_input(
            sentence.arcs, self.system.features, self._config.weights, self._max_span
        )

    def _search(
        self, scratch: Workspace, query: Query, request: search.Request, size: int
    ) -> readout.Hypotheses:
        try:
            return scratch.search.decode(request, size)
        except memory.TooManyMatchesError:
            cause = "the rules could match it in too many ways; lower --max-span"
            raise error_at("the input", query.line, cause) from None

    def _chosen(self, candidates: Candidates, sizes: Sequence[int], count: int) -> Candidates:
        for rescorer, size in zip(self._rescorers, sizes, strict=True):
            candidates = rescorer.rescore(candidates) if size else candidates
        candidates = candidates.head(count)
        return self._neural.complete(candidates) if self._neural else candidates

    def _answers(self, scratch: Workspace, queries: Sequence[Query]) -> Iterator[Candidates]:
        """Each step takes all queries in turn, while its code is in the processor's cache."""
        sources = [self.input_of(query.sentence) for query in queries]
        rules = scratch.rules_for(sources)
        requests = list(map(self.system.request, sources, rules))
        sizes = [
            [rescorer.list_size(query.sentence.tokens) for rescorer in self._rescorers]
            for query in queries
        ]
        found = [
            self._search(scratch, query, request, max(query.size, *own_sizes))
            for query, request, own_sizes in zip(queries, requests, sizes, strict=True)
        ]
        lists = map(scratch.candidates, sources, rules, found)
        counts = [query.size for query in queries]
        return map(scratch.lasting, map(self._chosen, lists, sizes, counts))

    def __call__(self, queries: Sequence[Query]) -> list[Candidates]:
        with self.borrow_workspace() as scratch:
            return [found for group in _groups(queries) for found in self._answers(scratch, group)]

    def for_workers(self, workers: Workers) -> Callable[[Sequence[Query]], list[Candidates]]:
        """This searcher, or for a cluster, what opens its like there."""
        if not workers.remote:
            return self
        files = self.system.files.absolute()
        workers.require_visible(files.paths)
        changed = tuple(os.stat(path).st_mtime_ns for path in files.paths)
        weights = tuple(self.weights.items())
        return _RemoteSearcher(
            files, changed, weights, self.settings, self.banned_word, self.rescoring
        )


@dataclass(frozen=True)
class _RemoteSearcher:
    """Plain data, since a scheduler unpickles tasks too. Only a call opens the files."""

    files: SystemFiles
    changed: tuple[int, ...]  # the files' times, so that a worker notices new ones
    weights: tuple[tuple[str, float], ...]
    settings: DecodeSettings
    banned_word: str | None
    rescoring: Rescoring | None

    def __call__(self, queries: Sequence[Query]) -> list[Candidates]:
        with _opening:
            searcher = _open_searcher(self)
        return searcher(queries)


_opening = threading.Lock()


@lru_cache(maxsize=1)
def _open_system(files: SystemFiles, _changed: tuple[int, ...]) -> System:
    return System(files)


@lru_cache(maxsize=1)
def _open_searcher(remote: _RemoteSearcher) -> Searcher:
    system = _open_system(remote.files, remote.changed)
    return Searcher(
        system, dict(remote.weights), remote.settings, remote.banned_word, remote.rescoring
    )
