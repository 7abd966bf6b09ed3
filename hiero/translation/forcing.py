"""Forced decoding: the best derivation of a given reference, or what stands in its way."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hiero.base.errors import HieroError
from hiero.engines.decoder import inputs, memory, readout, snapshot
from hiero.engines.decoder import reference as substrings
from hiero.text.segments.segment import Segment, Sentence, Token
from hiero.text.trees.shapes import CLOSE, OPEN
from hiero.translation.output.results import KBest, Translation
from hiero.translation.search.dead_end import quoted_spans, uncovered
from hiero.translation.search.limits import MAX_TOKENS
from hiero.translation.search.output_scoring import fill_in
from hiero.translation.search.searcher import Searcher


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
        causes = []
        if self.reference_spans:
            causes.append(f"no rule yields {quoted_spans(self.reference, self.reference_spans)}")
        if self.source_spans:
            causes.append(f"no rule fits the source {quoted_spans(self.source, self.source_spans)}")
        start = " ".join(self.reference[: self.prefix[1]])
        return "; ".join([*causes, f'the longest derivable start is "{start}"'])


def _unreachable(
    tokens: list[Token], reference: Sequence[str], ids: list[int], built: snapshot.Snapshot
) -> Unreachable:
    """Tell what the search could build. A lattice has no one source, so it has no `tokens`."""
    starts = np.cumsum([0, *(len(token.words) for token in tokens)]).tolist()
    used, yielded = np.zeros(starts[-1], bool), np.zeros(len(ids), bool)
    fragments, prefix = set(), (0, 0)  # the second has the reference's words, and the source's
    for cell in built.cells:
        nodes = range(cell["first_node"], cell["end_node"])
        items = [item for node in nodes for item in built.items_of(node)]
        for place in map(substrings.substring_of, built.items["states"][items, -1].tolist()):
            if cell["kind"] == memory.SPAN_CELL:
                fragments.add(tuple([inputs.NONE, *ids][place]))  # <s> comes first
            else:
                prefix = max(prefix, (place.stop - 1, int(cell["end"])))
        if items and tokens and cell["kind"] == memory.SPAN_CELL:
            used[starts[cell["start"]] : starts[cell["end"]]] = True
    for words in fragments:
        for start in range(len(ids)):
            yielded[start : start + len(words)] |= tuple(ids[start : start + len(words)]) == words
    source = tuple(word for token in tokens for word in token.words)
    spans = uncovered(used.tolist()), uncovered(yielded.tolist())
    longest = starts[prefix[1]] if tokens else 0, min(prefix[0], len(ids))
    return Unreachable(source, tuple(reference), *spans, longest)


def _as_one(sentences: Sequence[Sentence]) -> Sentence:
    marks = [mark for sentence in sentences for mark in sentence.shape]
    tokens = [token for sentence in sentences for token in sentence.tokens]
    return Sentence(tokens, shape=(OPEN + "X", *marks, CLOSE) if marks else ())


def force(
    searcher: Searcher, segment: Segment, reference: Sequence[str]
) -> Translation | Unreachable:
    """Search exhaustively within the span limit, taking the segment as one sentence."""
    tokens = segment.tokens
    length = segment.sentences[0].arcs[-1].start if segment.is_lattice else len(tokens)
    if segment.too_long or max(length, len(reference)) > MAX_TOKENS:
        raise TooLongError(f"forced decoding takes at most {MAX_TOKENS} words on either side")
    system = searcher.system
    if not tokens:
        empty = Unreachable((), tuple(reference), [], [(0, len(reference))], (0, 0))
        return empty if reference else KBest(system, segment, [], 1)[0]
    sentence = segment.sentences[0] if len(segment.sentences) == 1 else _as_one(segment.sentences)
    with searcher.borrow_workspace() as scratch:
        (encoded,) = searcher.encode(scratch, [sentence])
        ids = [system.parts.words.id_of(word, encoded.rules.new_words) for word in reference]
        try:
            found = scratch.search.force(encoded.request, ids)
        except memory.TooManyMatchesError:
            raise TooLongError("the rules match in too many ways; lower --max-span") from None
        if not isinstance(found, readout.Hypotheses):
            return _unreachable([] if sentence.arcs else tokens, reference, ids, found)
        candidates = scratch.lasting(encoded.candidates(found))
    for feature in system.features.of_outputs:
        if feature.list_size(system.parts):
            fill_in(system, feature, candidates)
    found.scores[0] = found.features[0] @ system.features.weight_vector(searcher.weights)
    return KBest(system, Segment(segment.text, [sentence]), [candidates], 1)[0]
