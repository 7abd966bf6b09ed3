"""An indexed corpus, with the lessons in a journal, as a `RuleSource`."""

import copy
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple, Self, TypeVar

import numpy as np

from hiero.base.arrays import distinct
from hiero.base.errors import HieroError
from hiero.base.jit import Array
from hiero.base.sharing import ProcessLock
from hiero.engines.decoder import inputs
from hiero.engines.extract.chiang import scoring, spelling
from hiero.engines.extract.on_demand import patterns
from hiero.models.array_files import unpacked_words
from hiero.models.grammar.layout import GrammarTraits
from hiero.models.grammar.rule import Example, Gap, Rule
from hiero.models.grammar.source import FEW_RULES, SentenceRules, SourceWords
from hiero.models.lessons.aligner import PairAligner
from hiero.models.lessons.emphasis import Emphasis, emphasis_of
from hiero.models.lessons.journal import Journal
from hiero.models.lessons.taught import UNKNOWN, LessonCorpus, WordIds, no_lessons
from hiero.models.lexicon.lexicon import Lexicon
from hiero.models.on_demand.examples import occurrences_of, sentence_with_match
from hiero.models.on_demand.pool import RulePool, empty_rows
from hiero.models.on_demand.rows import LESSON_COLUMNS, LEXICON_COLUMNS, RuleColumns, RuleRows
from hiero.models.on_demand.storage import INDEX, read_index

Result = TypeVar("Result")

_FIRST_POOL = 1 << 15  # patterns
_MATCHES_PER_PATTERN = 16


class KeptRules(NamedTuple):
    numbers: Array | None  # of the rows, sorted; None if each row is its own number
    rows: RuleRows
    new_words: list[str]


def _arcs_of(sentence: SourceWords, ids: WordIds) -> patterns.Arcs:
    words, graph = np.array(list(map(ids.of, sentence.words))), sentence.graph
    return patterns.Arcs(words, graph.ends, graph.first_arcs[:, 0].astype(np.int64), graph.horizons)


def _search_ids(words: Array) -> list[int]:
    return [inputs.UNKNOWN_WORD if word == UNKNOWN else word for word in words.tolist()]


class OnDemandFinder:
    def __init__(self, source: "OnDemandRules") -> None:
        self._source = source
        rows = empty_rows(2 * source.kept_rules, len(source.features))
        self.pool = source.new_pool(source.taught(), rows, source.new_patterns(_FIRST_POOL))

    def with_room(self, use: Callable[[RulePool], Result]) -> Result:
        """Call `use` with a pool that is up to date and large enough."""
        source, taught, met = self._source, self._source.taught(), self.pool.patterns
        if taught is not self.pool.taught or self.pool.used > source.kept_rules:
            self.pool = source.new_pool(taught, self.pool.rows, met)
        size = max(source.kept_rules // 4, len(met.rows))  # a pattern has a few rules
        while True:
            try:
                return use(self.pool)
            except patterns.PatternsFullError:
                met = source.new_patterns(size) if size > len(met.rows) else met
                self.pool, size = source.new_pool(taught, self.pool.rows, met), 2 * size

    def find(self, sentences: Sequence[SourceWords]) -> list[SentenceRules]:
        def find_in(pool: RulePool) -> list[SentenceRules]:
            arcs = [_arcs_of(sentence, pool.taught.source_ids) for sentence in sentences]
            tries, shared = pool.tries_for(arcs), (pool.numbering, pool.links())
            return [
                SentenceRules(trie, _search_ids(own.words), dict(pool.new_words), *shared)
                for own, trie in zip(arcs, tries, strict=True)
            ]

        return self.with_room(find_in)

    def keep(self, numbers: Array | None) -> KeptRules:
        rows, new_words = self.pool.rows, list(self.pool.new_words)
        if numbers is None:
            return KeptRules(None, rows, new_words)
        numbers = distinct(numbers[numbers >= 0])
        return KeptRules(numbers, rows.select(numbers), new_words)


def _encoded(side: Sequence[str | Gap], ids: WordIds, longest: int) -> Array | None:
    """Encode a rule's side, with gaps from -1 down; or return None if no rule can have it."""
    words = [item for item in side if isinstance(item, str)]
    if not words or len(side) > longest or UNKNOWN in map(ids.of, words):
        return None
    if any(isinstance(item, Gap) and item.label != "X" for item in side):
        return None
    return np.array(
        [ids.of(item) if isinstance(item, str) else -item.number for item in side], np.int32
    )


class OnDemandRules:
    """The rules of an indexed corpus and of its lessons. Safe to share between threads."""

    traits = GrammarTraits()

    def __init__(self, path: str, journal: str | None, lexicon: str | None = None) -> None:
        self.name, content = path, read_index(path)
        self.label_names, self.kept_rules = ["X"], FEW_RULES
        self._index, self._origins = content.rules, content.origins
        self.features = [*content.features, *LESSON_COLUMNS, *(LEXICON_COLUMNS if lexicon else ())]
        # The extractor may have gained columns since the index was made. A model keeps its own.
        extracted = scoring.feature_names(self._index.corpus)
        if unknown := [name for name in content.features if name not in extracted]:
            cause = f"has the feature {unknown[0]}, which this release cannot compute"
            raise HieroError(f"{path} {cause}; upgrade hiero-mt, or train again with `hiero train`")
        self._columns = list(map(extracted.index, content.features))
        self._source_words, self.target_words = map(
            unpacked_words, (content.source_words, content.target_words)
        )
        self._source_ids = {word: at for at, word in enumerate(self._source_words)}
        self.target_ids = {word: at for at, word in enumerate(self.target_words)}
        self.aligner = PairAligner(self._index.corpus, self._index.suffixes)
        self.lexicon = (
            Lexicon(lexicon, (self._source_words, self.target_words)) if lexicon else None
        )
        self._open_journal(journal)

    def _open_journal(self, path: str | None) -> None:
        self.journal = None if path is None else Journal(Path(path))
        self._taught, self._lock = no_lessons(self._source_ids, self.target_ids), ProcessLock()
        self.taught()

    def with_journal(self, path: str) -> Self:
        """Make a source with the same corpus, and the lessons of another journal."""
        other = copy.copy(self)
        other._open_journal(path)
        return other

    def taught(self) -> LessonCorpus:
        """The lessons that are on disk now, whoever wrote them."""
        with self._lock:
            if self.journal and (lessons := self.journal.lessons()) is not self._taught.lessons:
                self._taught = self._taught.updated(lessons)
            return self._taught

    def emphasis(self, taught: LessonCorpus) -> Emphasis | None:
        return emphasis_of(taught, self.aligner.target_counts) if taught.lessons else None

    def new_patterns(self, size: int) -> patterns.Patterns:
        return patterns.new_patterns(size, _MATCHES_PER_PATTERN * size, self._index.limits)

    def new_pool(self, taught: LessonCorpus, rows: RuleRows, met: patterns.Patterns) -> RulePool:
        columns = RuleColumns(self._columns, self.emphasis(taught), self.lexicon)
        return RulePool(self._index, columns, taught, rows, met)

    def new_finder(self) -> OnDemandFinder:
        return OnDemandFinder(self)

    @cached_property
    def _lone_words(self) -> set[str]:
        return {self._source_words[word] for word in self._index.lone_words.tolist()}

    def has_rule(self, word: str) -> bool:
        return word in self._lone_words or self.taught().has_link(word)

    def _word_of(self, new_words: list[str], word: int) -> str:
        beyond = word - len(self.target_words) - inputs.FIRST_NEW_WORD
        return self.target_words[word] if beyond < 0 else new_words[beyond]

    def rule(self, number: int, source: tuple[str | Gap, ...], kept: KeptRules) -> Rule:
        row = number if kept.numbers is None else int(kept.numbers.searchsorted(number))
        return kept.rows.rule(row, source, self.features, partial(self._word_of, kept.new_words))

    def _source_side(self, side: Sequence[str | Gap], taught: LessonCorpus) -> Array | None:
        symbols = _encoded(side, taught.source_ids, self._index.limits.max_symbols)
        if symbols is None or (symbols < 0).sum() > self._index.limits.max_gaps:
            return None
        return np.maximum(symbols, spelling.GAP)

    def rules_of(self, source: tuple[str | Gap, ...]) -> list[Rule]:
        def find_in(pool: RulePool) -> list[Rule]:
            side = self._source_side(source, pool.taught)
            numbers = () if side is None else pool.rules_of(side)
            word_of = partial(self._word_of, list(pool.new_words))
            return [pool.rows.rule(number, source, self.features, word_of) for number in numbers]

        return self.new_finder().with_room(find_in)

    def _examples(self, rule: Rule, taught: LessonCorpus, in_lessons: bool) -> Iterator[Example]:
        index, source = self._index, self._source_side(rule.source, taught)
        target = _encoded(rule.target, taught.target_ids, index.limits.max_phrase)
        if source is None or target is None:
            return
        text = (taught.corpus, taught.suffixes) if in_lessons else (index.corpus, index.suffixes)
        source_words = self._source_words + taught.source_ids.new_words
        target_words = self.target_words + taught.target_ids.new_words
        shown = None
        for found in occurrences_of(text, index.limits, source, target, backwards=in_lessons):
            pair, sources, source_match = sentence_with_match(text[0].source, found["source"])
            _, targets, target_match = sentence_with_match(text[0].target, found["target"])
            if pair == shown:
                continue
            if in_lessons:
                origin = f"lesson {taught.lessons[pair].lesson.number}"
            else:
                origin = self._origins.of(pair)
            words = (source_words[at] for at in sources), (target_words[at] for at in targets)
            yield Example(origin, tuple(words[0]), tuple(words[1]), source_match, target_match)
            shown = pair

    def examples(self, rule: Rule, limit: int) -> list[Example]:
        """Find pairs that a rule comes from: the latest lessons, then the corpus from its start."""
        taught = self.taught()
        found = (one for where in (True, False) for one in self._examples(rule, taught, where))
        return list(islice(found, max(limit, 0)))

    def damaged(self) -> HieroError:
        return INDEX.damaged(self.name)
