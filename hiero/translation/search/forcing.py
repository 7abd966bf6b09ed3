"""Forced decoding: the best derivation of a given reference, or what stands in its way."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from hiero.base.errors import HieroError
from hiero.engines.decoder import inputs, memory, search
from hiero.models.weights.features import LESSON_NGRAMS, NEURAL
from hiero.text.segments.segment import Segment, Sentence, Token
from hiero.text.trees.shapes import CLOSE, OPEN
from hiero.translation.features.lesson_ngrams import taught_ngrams
from hiero.translation.output.results import KBest, Translation
from hiero.translation.search.searcher import MAX_TOKENS, Searcher


class TooLongError(HieroError):
    """The pair is beyond what forced decoding searches."""


@dataclass(frozen=True)
class Unreachable:
    """Why no derivation yields the reference. Spans are [start, end) over the words."""

    source: tuple[str, ...]
    reference: tuple[str, ...]
    source_spans: list[tuple[int, int]]  # no rule turns these into any part of the reference
    reference_spans: list[tuple[int, int]]  # no part of the source yields these
    prefix: tuple[int, int]  # source and reference words of the longest start that can be derived

    def __str__(self) -> str:
        def quoted(words: Sequence[str], spans: Sequence[tuple[int, int]]) -> str:
            return ", ".join(
                f'"{" ".join(words[start:end])}" ({start}-{end})' for start, end in spans
            )

        causes = []
        if self.reference_spans:
            causes.append(f"no rule yields {quoted(self.reference, self.reference_spans)}")
        if self.source_spans:
            causes.append(f"no rule fits the source {quoted(self.source, self.source_spans)}")
        start = " ".join(self.reference[: self.prefix[1]])
        return "; ".join([*causes, f'the longest derivable start is "{start}"'])


def _gaps(covered: Sequence[bool]) -> list[tuple[int, int]]:
    runs = groupby(range(len(covered)), key=covered.__getitem__)
    return [(run[0], run[-1] + 1) for run in (list(run) for hit, run in runs if not hit)]


def _unreachable(
    tokens: list[Token], reference: Sequence[str], ids: list[int], reach: search.Reach
) -> Unreachable:
    """A lattice has no one source to point into, so it comes with no `tokens`."""
    groups = [token.words for token in tokens]
    starts = np.cumsum([0, *map(len, groups)]).tolist()
    used, built = np.zeros(starts[-1], bool), np.zeros(len(ids), bool)
    for start, end, _ in reach.fragments if tokens else ():
        used[starts[start] : starts[end]] = True
    for words in {words for _, _, words in reach.fragments}:
        for start in range(len(ids)):
            built[start : start + len(words)] |= tuple(ids[start : start + len(words)]) == words
    source = tuple(word for group in groups for word in group)
    prefix = starts[reach.prefix[0]] if tokens else 0, min(reach.prefix[1], len(ids))
    return Unreachable(
        source, tuple(reference), _gaps(used.tolist()), _gaps(built.tolist()), prefix
    )


def _as_one(sentences: Sequence[Sentence]) -> Sentence:
    marks = [mark for sentence in sentences for mark in sentence.shape]
    tokens = [token for sentence in sentences for token in sentence.tokens]
    return Sentence(tokens, shape=(OPEN + "X", *marks, CLOSE) if marks else ())


def force(
    searcher: Searcher, segment: Segment, reference: Sequence[str]
) -> Translation | Unreachable:
    """The search is exhaustive, within the span limit. It takes the segment as one sentence."""
    tokens = segment.tokens
    length = segment.sentences[0].arcs[-1].start if segment.is_lattice else len(tokens)
    if segment.too_long or max(length, len(reference)) > MAX_TOKENS:
        raise TooLongError(f"forced decoding takes at most {MAX_TOKENS} words on either side")
    system = searcher.system
    if not tokens:
        empty = _unreachable(tokens, reference, [0] * len(reference), search.Reach([], (0, 0)))
        return empty if reference else KBest(system, segment, [], 1)[0]
    sentence = segment.sentences[0] if len(segment.sentences) == 1 else _as_one(segment.sentences)
    with searcher.borrow_workspace() as scratch:
        (rules,) = scratch.rules_for([source := searcher.input_of(sentence)])
        ids = [system.output_id(word, rules.new_words) for word in reference]
        try:
            found = scratch.search.force(system.request(source, rules), ids)
        except memory.TooManyMatchesError:
            raise TooLongError("the rules match in too many ways; lower --max-span") from None
        if isinstance(found, search.Reach):
            return _unreachable([] if sentence.arcs else tokens, reference, ids, found)
        candidates = scratch.lasting(scratch.candidates(source, rules, found))
    # Every derivation of one string has the same LM scores, so the search left them out.
    features = found.features[0]
    for index, model in enumerate(system.models):
        features[inputs.LM + index] += model.score(reference)
    if system.models:
        features[inputs.LM_OOV] += sum(system.models[0].id(word) == 0 for word in reference)
    if system.learner:
        features[system.features.index(LESSON_NGRAMS.name)] = taught_ngrams(system, candidates)[0]
    if system.network:
        scores = system.network.explain(candidates.source_words(0), reference)
        features[system.features.index(NEURAL.name)] = sum(scores)
    found.scores[0] = features @ system.weight_vector(searcher.weights)
    return KBest(system, Segment(segment.text, [sentence]), [candidates], 1)[0]
