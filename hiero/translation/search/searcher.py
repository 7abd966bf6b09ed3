"""A system with weights and limits: sentences in, rescored candidates out."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from hiero.base.errors import HieroError, error_at
from hiero.base.pauses import pause
from hiero.base.settings import DecodeSettings
from hiero.base.spares import Spares
from hiero.engines.decoder import inputs, memory, readout, search, snapshot
from hiero.models.grammar.source import RuleFinder, SourceWords
from hiero.text.segments.segment import Sentence
from hiero.translation.features.rule_values import passing_on_errors
from hiero.translation.search.candidates import Candidates
from hiero.translation.search.dead_end import DeadEnd, dead_end
from hiero.translation.search.encoding import EncodedInput, encode_input
from hiero.translation.search.limits import root_labels, search_config, span_limit
from hiero.translation.search.repairs import Repairer
from hiero.translation.search.rescorers import Rescorers, Rescoring
from hiero.translation.search.search_input import SearchInput, lattice_input, sentence_input
from hiero.translation.system import System

_GROUP_TOKENS = 160  # fewer would slow the network down, and more take memory

Answer = Candidates | DeadEnd


class Query(NamedTuple):
    """What to translate in one search, and which candidates to keep."""

    sentence: Sentence
    listing: search.Listing
    line: int = 1


def _source_words(source: SearchInput) -> SourceWords:
    return SourceWords(
        [None if one.term else one.word for one in source.tokens], source.graph, source.shape
    )


def _groups(queries: Sequence[Query]) -> Iterator[list[Query]]:
    """Group the queries whose rules are found together."""
    group, tokens = list[Query](), 0
    for query in queries:
        group.append(query)
        if (tokens := tokens + len(query.sentence.tokens)) >= _GROUP_TOKENS:
            yield group
            group, tokens = [], 0
    if group:
        yield group


class Workspace(NamedTuple):
    """What one thread needs to itself for a search."""

    finder: RuleFinder
    search: search.Search

    def lasting(self, candidates: Candidates) -> Candidates:
        """Copy the candidates' rules, so that they outlive the next search."""
        if candidates.kept_rules is None:
            return candidates
        kept = self.finder.keep(candidates.hypotheses.steps["origin"])
        return candidates._replace(kept_rules=kept)


@contextmanager
def naming_line(line: int) -> Iterator[None]:
    try:
        yield
    except memory.TooManyMatchesError:
        cause = "the rules could match it in too many ways; lower --max-span"
        raise error_at("the input", line, cause) from None


class Searcher:
    """Runs the decoder and the rescorers. Safe to call from several threads."""

    def __init__(
        self,
        system: System,
        weights: Mapping[str, float],
        settings: DecodeSettings,
        banned_word: str | None = None,
        rescoring: Rescoring | None = None,
    ) -> None:
        self.system, self.weights, self.settings = system, dict(weights), settings
        self.banned_word, self.rescoring = banned_word, rescoring
        search_weights = dict(rescoring.search_weights) if rescoring else self.weights
        self.config = search_config(system, search_weights, settings, banned_word)
        self._rescorers = Rescorers(system, weights, settings, rescoring)
        self._repairer = Repairer(system.features.names, search_weights)
        self._searches: Spares[search.Search] = Spares()

    def _new_search(self) -> search.Search:
        return search.Search(self.config, self.system.features.slots, self.system.rules.kept_rules)

    @contextmanager
    def borrow_workspace(self) -> Iterator[Workspace]:
        """Lend scratch memory that no other thread is using."""
        try:
            with (
                self.system.finders.borrow(self.system.rules.new_finder) as finder,
                self._searches.borrow(self._new_search) as engine,
                passing_on_errors(),
            ):
                yield Workspace(finder, engine)
        except inputs.DamagedGrammarError:
            raise self.system.rules.damaged() from None

    def _input_of(self, sentence: Sentence) -> SearchInput:
        max_span = span_limit(self.settings)
        if not sentence.arcs:
            return sentence_input(sentence, max_span)
        names = self.system.features.names
        lattice = lattice_input(sentence.arcs, names, self.config.weights, max_span)
        if self.settings.distortion_limit and lattice.graph.is_lattice:
            raise HieroError("a distortion limit counts words, so it cannot be used on a lattice")
        return lattice

    def encode(self, scratch: Workspace, sentences: Sequence[Sentence]) -> list[EncodedInput]:
        """Find the rules of some sentences, and make them ready for the search."""
        sources = list(map(self._input_of, sentences))
        found = scratch.finder.find(list(map(_source_words, sources)))
        scratch.search.use_numbering(found[0].numbering)
        kept, copies = scratch.finder.keep(None), self.settings.copy
        prepared = self.system.features.prepare(sources)
        return [
            encode_input(self.system, source, rules, kept, copies, own)
            for source, rules, own in zip(sources, found, prepared, strict=True)
        ]

    def dead_end(self, encoded: EncodedInput, built: snapshot.Snapshot) -> DeadEnd:
        """Say why a search has ended without a derivation."""
        if self.settings.glue and self.settings.copy:  # then only scores that are NaN do that
            cause = "gives scores that are not finite; rebuild it with `hiero lm`"
            raise HieroError(f"{self.system.files.lm} {cause}")
        roots = root_labels(self.system, self.settings)
        return dead_end(built, encoded.source, self.system.rules.label_names, roots)

    def _search(self, scratch: Workspace, query: Query, encoded: EncodedInput) -> Answer:
        size = max(query.listing.size, self._rescorers.list_size(query.sentence.tokens))
        with naming_line(query.line):
            found = scratch.search.decode(encoded.request, search.Listing(size, *query.listing[1:]))
        if not isinstance(found, readout.Hypotheses):
            return self.dead_end(encoded, found)
        listed = encoded.candidates(found)
        if encoded.frame_rules:
            return self._repairer.with_repairs(
                scratch.search, encoded.request, listed, query.listing
            )
        return listed

    def _answers(self, scratch: Workspace, queries: Sequence[Query]) -> list[Answer]:
        """Each step takes all queries in turn, while its code is in the processor's cache."""
        encoded = self.encode(scratch, [query.sentence for query in queries])
        answers = list(map(partial(self._search, scratch), queries, encoded))
        lists = {at: one for at, one in enumerate(answers) if isinstance(one, Candidates)}
        tokens = [queries[at].sentence.tokens for at in lists]
        counts = [queries[at].listing.size for at in lists]
        chosen = self._rescorers.choose(list(lists.values()), tokens, counts)
        for at, candidates in zip(lists, chosen, strict=True):
            answers[at] = scratch.lasting(candidates)
        return answers

    def __call__(self, queries: Sequence[Query]) -> list[Answer]:
        answers: list[Answer] = []
        for group in _groups(queries):
            pause()
            with self.borrow_workspace() as scratch:
                answers += self._answers(scratch, group)
        return answers
