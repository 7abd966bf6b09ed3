"""Telling how far the parse came, for a sentence that has no derivation."""

from collections.abc import Sequence
from itertools import accumulate, groupby
from typing import NamedTuple

from hiero.engines.decoder import memory, snapshot
from hiero.translation.search.search_input import SearchInput

_SHOWN = 3  # spans in a message


class DeadEnd(NamedTuple):
    cause: str


def uncovered(covered: Sequence[bool]) -> list[tuple[int, int]]:
    """The spans [start, end) of the runs that are not covered."""
    runs = groupby(range(len(covered)), key=covered.__getitem__)
    return [(run[0], run[-1] + 1) for run in (list(run) for hit, run in runs if not hit)]


def quoted_spans(words: Sequence[str], spans: Sequence[tuple[int, int]]) -> str:
    return ", ".join(f'"{" ".join(words[start:end])}" ({start}-{end})' for start, end in spans)


def _parsed_spans(built: snapshot.Snapshot) -> dict[tuple[int, int], set[int]]:
    """The labels that have items, for each span of the input that has some."""
    found: dict[tuple[int, int], set[int]] = {}
    for cell in built.cells[built.cells["kind"] == memory.SPAN_CELL]:
        for node in range(cell["first_node"], cell["end_node"]):
            if items := built.items_of(node):
                span = int(cell["start"]), int(cell["end"])
                found.setdefault(span, set()).add(int(built.items["label"][items[0]]))
    return found


def _progress(source: SearchInput, parsed: Sequence[tuple[int, int]]) -> list[str]:
    widest = sorted(parsed, key=lambda span: (span[0] - span[1], span))[:1]
    if source.graph.is_lattice:
        return [f"the widest parse is from node {start} to node {end}" for start, end in widest]
    words = [word for token in source.tokens for word in token.words]
    places = list(accumulate((len(token.words) for token in source.tokens), initial=0))
    covered = [False] * len(words)
    for start, end in parsed:
        covered[places[start] : places[end]] = [True] * (places[end] - places[start])
    notes = [
        f"the longest part that parses is {quoted_spans(words, [(places[start], places[end])])}"
        for start, end in widest
    ]
    if gaps := uncovered(covered):
        notes.append(f"no rule covers {quoted_spans(words, gaps[:_SHOWN])}")
    return notes


def dead_end(
    built: snapshot.Snapshot, source: SearchInput, labels: Sequence[str], roots: Sequence[str]
) -> DeadEnd:
    """Describe a failed parse. `labels` are all nonterminals, and `roots` those it may end in."""
    parsed, last = _parsed_spans(built), int(source.graph.ends.max())
    if whole := parsed.get((0, last)):
        names = " or ".join(sorted(labels[label] for label in whole)[:_SHOWN])
        notes = [f"all of it parses as {names}, but not as {' or '.join(roots)} (--glue-label)"]
    else:
        notes = _progress(source, list(parsed)) or ["no rule applies"]
    if not source.shape and not source.graph.in_limit[0, last]:
        notes.append("it is longer than one rule may cover (--max-span)")
    if not built.is_exact():
        notes.append("wider limits of the search may find one")
    return DeadEnd("; ".join(notes))
