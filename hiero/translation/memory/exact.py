"""Texts that the corpus or a lesson has come back as they were translated there."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from hiero.models.memory.entry import MemoryEntry, memory_key
from hiero.text.segments.codec import TextCodec
from hiero.text.segments.matches import Context, ExactMatch
from hiero.text.segments.segment import Segment, Sentence, Term, Token

Finder = Callable[[str, Sequence[Token]], ExactMatch | None]  # of a text, given with its tokens


def _fit(entry: MemoryEntry, wanted: Context) -> tuple[bool, ...]:
    """Tell how well an entry suits a context. A lesson without one suits all."""
    has_name, is_lesson = entry.context_name == wanted.name, entry.lesson is not None
    has_form = entry.form == wanted.form or (wanted.form is None and entry.form == 0)
    suits = has_name or (is_lesson and not entry.context_name)
    is_namesake = entry.context.file == wanted.file
    return has_form and suits, has_form, is_lesson, has_name, not entry.is_part, is_namesake


def _agreement(target: str, rivals: Sequence[MemoryEntry]) -> float:
    words = Counter(target.split())
    shared = sum((words & Counter(rival.target.split())).total() for rival in rivals)
    return shared / (words.total() * len(rivals))


def best_match(entries: Sequence[MemoryEntry], wanted: Context) -> ExactMatch | None:
    """Choose among the translations of one text, which are given oldest first.

    Context decides, and lessons outrank the corpus. Then the newest wins, or the most frequent.
    """
    if not entries:
        return None
    fit = max(_fit(entry, wanted) for entry in entries)
    rivals = [entry for entry in entries if _fit(entry, wanted) == fit]
    counts = Counter(memory_key(entry.target) for entry in rivals)
    best = max(
        reversed(rivals),
        key=lambda one: (
            one.lesson or one.date,
            counts[memory_key(one.target)],
            one.has_line_breaks,
        ),
    )
    others = {memory_key(one.target): one.origin for one in entries if one.form == best.form}
    del others[memory_key(best.target)]
    agreement = 1.0 if best.lesson else _agreement(best.target, rivals)
    return ExactMatch(
        best.target, best.origin, best.lesson, best.context, fit[0], (*others.items(),), agreement
    )


def as_lines(entries: Iterable[MemoryEntry], text: str) -> list[MemoryEntry]:
    """Keep the entries that translate a line or a sentence, without the spaces at their edges."""
    key = memory_key(text)
    found = (one if memory_key(one.source) == key else one.without_marker() for one in entries)
    return [
        one._replace(target=one.target.strip())
        for one in found
        if memory_key(one.source) == key and not one.has_line_breaks
    ]


def _as_term(
    tokens: Sequence[Token], start: int, end: int, match: ExactMatch, codec: TextCodec
) -> Sentence:
    """Make a sentence of one term, whose only translation is the match's."""
    source = tuple(
        word for token in tokens for word in (token.words if token.term else [token.spelling])
    )
    target = tuple(token.spelling for token in codec.target_segment(match.target).tokens)
    term = Term(source, {target or (match.target,): match.target})
    return Sentence(
        [Token(source[0], start, end, term=term)], start, end, exact=match, replaced=tokens
    )


def with_exact_matches(segment: Segment, find: Finder, codec: TextCodec) -> Segment:
    """Put a match's translation in place of the line, or of the sentence, that it holds."""
    line, sentences = segment.typed, segment.sentences
    if not sentences:
        return segment
    whole = len(line) - len(line.lstrip()), len(line.rstrip())
    inner = sentences[0].start, sentences[-1].end + bool(segment.access_key)
    for start, end in dict.fromkeys([whole, inner] if codec.is_raw else [whole]):
        if match := find(line[start:end], segment.tokens):
            return Segment(line, [_as_term(segment.tokens, start, end, match, codec)])
    if len(sentences) == 1 or segment.access_key:
        return segment
    matches = [find(line[one.start : one.end], one.tokens) for one in sentences]
    if not any(matches):
        return segment
    recalled = [
        _as_term(one.tokens, one.start, one.end, match, codec) if match else replace(one)
        for one, match in zip(sentences, matches, strict=True)
    ]
    return replace(segment, sentences=recalled)
