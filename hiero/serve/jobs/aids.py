"""What a translator sees beside a row: matches, terms, alternatives and a search of the corpus."""

from collections.abc import Iterator
from difflib import SequenceMatcher
from itertools import chain, islice
from typing import Any

import regex

from hiero.base.pauses import pause
from hiero.models.memory.entry import MemoryEntry
from hiero.serve import drafting
from hiero.serve.models import ServedModel
from hiero.text.segments.matches import Context
from hiero.text.segments.scripts import UNSPACED

_ALTERNATIVES, _MOST_HITS = 4, 30
_LONGEST = 2000  # letters of a row that gets aids
_PIECE = regex.compile(rf"[\w--[{UNSPACED}]]+|(?s:.)", regex.VERSION1)
Marked = list[tuple[str, str]]  # pieces of a text, each with its kind or ""


def differences(old: str, new: str) -> Marked:
    """Write a match's source with what a row's source takes out ("del") and puts in ("ins")."""
    olds, news, found = _PIECE.findall(old), _PIECE.findall(new), Marked()
    for kind, start, end, first, last in SequenceMatcher(None, olds, news, False).get_opcodes():
        gone, added = "".join(olds[start:end]), "".join(news[first:last])
        found += [(gone, "")] if kind == "equal" else [(gone, "del"), (added, "ins")]
    return [piece for piece in found if piece[0]]


def _matches(model: ServedModel, source: str, context: Context) -> Iterator[dict[str, Any]]:
    reader, seen = model.translator.reader, set[str]()
    if exact := reader.recaller.of_line(source, [], context):
        for target, origin in ((exact.target, exact.origin), *exact.others[:_ALTERNATIVES]):
            seen.add(target)
            yield {"percent": 100, "source": [(source, "")], "target": target, "origin": origin}
    for line in source.split("\n"):
        segment = reader.read_one(line, model.terms, "near")
        for sentence in segment.sentences:
            own = segment.text[sentence.start : sentence.end] or segment.text
            for match in (one for one in sentence.near if one.target not in seen):
                percent = min(int(100 * match.similarity + 1e-9), 100 - (match.source != own))
                yield {
                    "percent": percent,
                    "source": differences(match.source, own),
                    "target": match.target,
                    "origin": match.origin,
                }


def aids_for(model: ServedModel, source: str, context: Context) -> dict[str, Any]:
    if len(source) > _LONGEST:
        return {"matches": [], "terms": [], "alternatives": []}
    segment = model.translator.codec.segment(" ".join(source.split()), model.terms)
    terms = {
        segment.text[token.start : token.end] or " ".join(token.words): list(
            token.term.targets.values()
        )
        for token in segment.tokens
        if token.term
    }
    draft, others = drafting.of_text(model, source, _ALTERNATIVES)
    return {
        "matches": list(_matches(model, source, context)),
        "terms": list(terms.items()),
        "alternatives": [draft.text, *others],
    }


def _entries(model: ServedModel) -> Iterator[MemoryEntry]:
    lessons = (
        MemoryEntry(one.source, one.target, lesson=one.number) for one in reversed(model.lessons())
    )
    memory = model.translator.system.parts.memory
    for number, entry in enumerate(chain(lessons, memory.entries() if memory else ())):
        if number % 1000 == 0:
            pause()
        if not entry.is_part:
            yield entry


def corpus_search(model: ServedModel, phrase: str) -> dict[str, Any]:
    """Find the lessons and the corpus's pairs that have a phrase on either side, in any case."""
    pattern = regex.compile(
        "(" + r"\s+".join(map(regex.escape, phrase.split())) + ")", regex.IGNORECASE
    )

    def marked(text: str) -> Marked:
        return [
            (piece, "mark" * (place % 2))
            for place, piece in enumerate(pattern.split(text))
            if piece
        ]

    found = (
        one for one in _entries(model) if pattern.search(one.source) or pattern.search(one.target)
    )
    hits = [
        {"source": marked(one.source), "target": marked(one.target), "origin": one.origin}
        for one in islice(found, _MOST_HITS + 1)
    ]
    return {
        "hits": hits[:_MOST_HITS],
        "hasMore": len(hits) > _MOST_HITS,
        "hasCorpus": bool(model.translator.system.parts.memory),
    }
