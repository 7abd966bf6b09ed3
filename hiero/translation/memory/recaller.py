"""Looking the input up in the lessons and in the corpus's memory."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from hiero.base.normal_forms import in_normal_form
from hiero.models.memory.entry import MemoryEntry
from hiero.models.memory.plurals import inflected
from hiero.text.segments.codec import TextCodec
from hiero.text.segments.glossary import missing_terms
from hiero.text.segments.matches import NO_CONTEXT, Context, ExactMatch
from hiero.text.segments.segment import Segment, Token
from hiero.translation.memory.exact import as_lines, best_match, with_exact_matches
from hiero.translation.parts import Parts

# Which matches to use: all; near ones only; those that tuning may see; or none.
Recall = Literal["all", "near", "tuning", "none"]


class Recaller:
    """Finds exact matches. Lessons count even where the corpus's memory is off."""

    def __init__(self, parts: Parts, codec: TextCodec) -> None:
        self._memory, self._rules, self._codec = parts.memory, parts.teachable_rules, codec

    def _lessons(self, text: str) -> list[MemoryEntry]:
        return as_lines(self._rules.taught().like(text), text) if self._rules else []

    def of_line(
        self, text: str, tokens: Sequence[Token], context: Context = NO_CONTEXT
    ) -> ExactMatch | None:
        """Find a line's match. One of the corpus that lacks a glossary term of `tokens` is none."""
        entries = as_lines(self._memory.like(text), text) if self._memory else []
        entries = [entry for entry in entries if not missing_terms(tokens, entry.target)]
        return best_match([*entries, *self._lessons(text)], context)

    def of_passage(
        self, text: str, lines: Sequence[str], tokens: Sequence[Token], context: Context
    ) -> ExactMatch | None:
        """Find a match in the corpus with the very spaces and line breaks of a text.

        There is none if a lesson has one of the text's `lines`.
        """
        if not self._memory or any(map(self._lessons, lines)):
            return None
        text = in_normal_form("NFC", text)
        entries = [
            entry
            for entry in self._memory.like(text)
            if in_normal_form("NFC", entry.source) == text
            and not missing_terms(tokens, entry.target)
        ]
        return best_match(entries, context)

    def with_matches(self, segment: Segment) -> Segment:
        """Put in a segment's exact matches. For the corpus's, it is kept as `unrecalled`."""
        if not (self._memory or (self._rules and self._rules.taught().lessons)):
            return segment
        found = with_exact_matches(segment, self.of_line, self._codec)
        matches = [sentence.exact for sentence in found.sentences if sentence.exact]
        is_of_corpus = matches and not any(match.lesson for match in matches)
        return replace(found, unrecalled=segment) if is_of_corpus else found

    def in_plural_form(self, text: str, form: int) -> str:
        """Inflect a translation as the lessons and the corpus inflect that form of a message."""
        taught = self._rules.taught().paradigms if self._rules else []
        return inflected(text, form, [*taught, *(self._memory.paradigms if self._memory else ())])
