"""The way in for raw text: a line of either side as a `Segment`."""

import html
import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import groupby

from hiero.base.lines import split_tokens
from hiero.text.raw.access_keys import find_access_key
from hiero.text.raw.sentences import SentenceSplitter
from hiero.text.raw.style import Style
from hiero.text.raw.tags import InlineTag, claim_tags, pair_tags, with_whole_words
from hiero.text.raw.verbatim import BREAK, Span, find_verbatim
from hiero.text.raw.words import WordSplitter
from hiero.text.segments.glossary import NO_TERMS, Glossary
from hiero.text.segments.segment import MAX_LINE_WORDS, TAG, Segment, Sentence, Token

# What only Moses' tokeniser escapes. &amp; and &lt; may well be meant as they stand.
_MOSES_ESCAPE = re.compile(r"&(?:apos|quot|#124|#91|#93);")
_MAX_LINE_LETTERS = 12 * MAX_LINE_WORDS  # for scripts whose words cannot be counted by spaces


def unescaped(line: str) -> str:
    return _MOSES_ESCAPE.sub(lambda match: html.unescape(match[0]), line)


def _runs(tokens: Sequence[Token], spans: Sequence[Span]) -> Iterator[list[Token]]:
    """The tokens from one break to the next."""
    breaks = [span.start for span in spans if span.kind == BREAK]
    for _, run in groupby(tokens, key=lambda token: bisect_right(breaks, token.start)):
        yield list(run)


class Segmenter:
    def __init__(self, style: Style, keep_numbers: bool, language: str | None) -> None:
        self.style = style
        self._words = WordSplitter(style.splitting, keep_numbers)
        self._sentences = SentenceSplitter(style.splitting.abbreviations, style.casing, language)

    def _scan(self, line: str) -> tuple[list[Token], list[Span], list[InlineTag]]:
        spans, tags = pair_tags(line, find_verbatim(line, self.style.splitting.prose))
        hidden = [Span(tag.start, tag.end, TAG) for tag in tags]
        return self._words.split(line, spans, hidden), spans, tags

    def tokens(self, text: str) -> list[Token]:
        """The tokens of a phrase, in the case in which they were typed."""
        return self._scan(text)[0]

    def as_typed(self, line: str, glossary: Glossary = NO_TERMS) -> Segment:
        """The segment before truecasing."""
        if len(line) > _MAX_LINE_LETTERS or len(split_tokens(line)) > MAX_LINE_WORDS:
            return Segment(line, [], too_long=True)
        splitting = self.style.splitting
        line = unescaped(line) if splitting.escaped else line
        line = with_whole_words(line, self.style.casing.knows)
        key = find_access_key(line, splitting.access_marker, self.style.casing.knows)
        if key:
            line = line[: key.place] + line[key.place + 1 :]
        tokens, spans, tags = self._scan(line)
        if len(tokens) > 2 * MAX_LINE_WORDS:  # marks are tokens too
            return Segment(line, [], too_long=True)
        sentences = [
            Sentence(found, found[0].start, found[-1].end)
            for run in _runs(tokens, spans)
            for found in self._sentences.split(line, glossary.mark(run))
        ]
        if tags:
            for sentence in sentences:
                claim_tags(line, sentence, tags)
        return Segment(line, sentences, key)

    def segment(self, line: str, glossary: Glossary = NO_TERMS) -> Segment:
        segment = self.as_typed(line, glossary)
        for sentence in segment.sentences:
            self.style.casing.truecase(sentence)
        return segment
