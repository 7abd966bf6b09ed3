"""Markup on the way in: which tags form pairs, and which pairs belong to each sentence.

An inline pair is taken out of the text and put back around its words' translation. A block tag
ends a sentence and stays in the frame. Any other tag is a token, like a placeholder.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import regex

from hiero.text.raw.markup import Tag, tag_at
from hiero.text.raw.verbatim import BREAK, Span
from hiero.text.segments.scripts import UNSPACED
from hiero.text.segments.segment import TAG, Sentence, TagPair

_BLOCKS = frozenset(
    """article aside blockquote body br caption dd details div dl dt fieldset figcaption figure
    footer form h1 h2 h3 h4 h5 h6 head header hr html legend li main nav ol option p pre section
    summary table tbody td tfoot th thead title tr ul""".split()  # noqa: SIM905
)
_MAX_DEPTH = 32  # deeper pairs count as block tags, which keeps placing them linear
_LETTERS = rf"[[\p{{L}}\p{{M}}]--[{UNSPACED}]]++"
_WITHIN_WORD = r"</?(?:[biu]|em|strong|span|mark|ins|font|wbr|g\d+)\b[^<>]{0,200}+>"
_CUT_WORD = regex.compile(
    rf"(?<![\w&%$\\]){_LETTERS}(?:(?:{_WITHIN_WORD}){{1,8}}+{_LETTERS}){{1,40}}+", regex.VERSION1
)
_SHORTEST_NEW_WORD = 5  # letters; x<i>n</i> is no word


class InlineTag(NamedTuple):
    start: int
    end: int
    partner_start: int
    partner_end: int

    @property
    def opens(self) -> bool:
        return self.start < self.partner_start


def with_whole_words(line: str, is_known: Callable[[str], bool]) -> str:
    """Move the tags that cut a word, as in `<u>O</u>pen`, out to its edges."""

    def mended(found: regex.Match[str]) -> str:
        word, opening, closing = regex.sub(_WITHIN_WORD, "", found[0]), list[str](), list[str]()
        if len(word) < _SHORTEST_NEW_WORD and not is_known(word):
            return found[0]
        for tag in regex.findall(_WITHIN_WORD, found[0]):
            # After a closer, an opener must stay behind it.
            is_first = not (closing or tag.startswith(("</", "<wbr")))
            (opening if is_first else closing).append(tag)
        return "".join([*opening, word, *closing])

    return _CUT_WORD.sub(mended, line) if "<" in line else line


def pair_tags(line: str, spans: Sequence[Span]) -> tuple[list[Span], list[InlineTag]]:
    """The spans without inline pairs and with block tags as breaks; and the tags of the pairs."""
    others: list[Span] = []
    inline: list[InlineTag] = []
    waiting: list[tuple[str, Span]] = []
    waiting_names: Counter[str] = Counter()
    for span in spans:
        name, role = tag_at(line, span.start, span.end) if span.kind == TAG else Tag("", "lone")
        closes = role == "close"
        if name in _BLOCKS:
            others.append(span._replace(kind=BREAK))
        elif role == "lone" or (closes and not waiting_names[name]):
            others.append(span)
        elif not closes:
            waiting.append((name, span))
            waiting_names[name] += 1
        else:
            while waiting[-1][0] != name:  # these were never closed
                waiting_names[waiting[-1][0]] -= 1
                others.append(waiting.pop()[1])
            waiting_names[name] -= 1
            opening = waiting.pop()[1]
            if len(waiting) >= _MAX_DEPTH:
                others += [opening._replace(kind=BREAK), span._replace(kind=BREAK)]
            elif opening.end == span.start:  # an icon or an anchor: it has no words to follow
                others.append(Span(opening.start, span.end, TAG))
            else:
                inline += [InlineTag(*opening[:2], *span[:2]), InlineTag(*span[:2], *opening[:2])]
    others += [span for _, span in waiting]
    return sorted(others), sorted(inline)


def claim_tags(line: str, sentence: Sentence, tags: Sequence[InlineTag]) -> None:
    """Give a sentence the tags among its words, and those beside it whose partners are such."""
    inside = range(sentence.start, sentence.end)
    first, end = bisect_left(tags, (sentence.start,)), bisect_left(tags, (sentence.end,))
    # A tag is beside the sentence if only spaces lie between them.
    while first and tags[first - 1].partner_start in inside:
        if line[tags[first - 1].end : sentence.start].strip(" "):
            break
        first -= 1
        sentence.start = tags[first].start
    while end < len(tags) and tags[end].partner_start in inside:
        if line[sentence.end : tags[end].start].strip(" "):
            break
        sentence.end = tags[end].end
        end += 1
    sentence.tags = _nested(line, range(sentence.start, sentence.end), tags[first:end])


def _nested(line: str, extent: range, tags: Sequence[InlineTag]) -> list[TagPair]:
    """The pairs that have a tag in `extent`, outer ones first."""
    found = []
    for tag in tags:
        text, is_whole = line[tag.start : tag.end], tag.partner_start in extent
        if tag.opens:
            closing = line[tag.partner_start : tag.partner_end] if is_whole else ""
            found.append(TagPair(text, closing, tag.end, tag.partner_start, None))
        elif not is_whole:
            found.append(TagPair("", text, tag.partner_end, tag.start, None))
    pairs: list[TagPair] = []
    around: list[int] = []
    for pair in sorted(found, key=lambda pair: pair.start):
        while around and pairs[around[-1]].end < pair.start:
            around.pop()
        pairs.append(pair._replace(parent=around[-1] if around else None))
        around.append(len(pairs) - 1)
    return pairs
