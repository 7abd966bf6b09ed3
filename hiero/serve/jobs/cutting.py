"""Cutting a passage into the sentences that are reviewed one by one."""

import re
from collections.abc import Iterator
from itertools import pairwise

from hiero.base.pauses import pause
from hiero.formats.inline import depths, tag_code
from hiero.text.segments.glossary import NO_TERMS
from hiero.translation.translator import Translator

_CHUNK = 4000  # letters; a line can be longer than the splitter takes
_TAG = re.compile(r"</?([A-Za-z][^\s<>/]*)[^<>]*>")
_OPENING = re.compile(r"<(?!/)|\s")


def _sentence_gaps(translator: Translator, text: str) -> Iterator[tuple[int, int]]:
    """Yield what lies between each two sentences: spaces, and perhaps tags."""
    done = 0
    while done < len(text):
        pause()
        segment = translator.codec.segment(chunk := text[done : done + _CHUNK], NO_TERMS)
        sentences = segment.sentences if segment.text == chunk else []
        yield from ((done + one.end, done + other.start) for one, other in pairwise(sentences))
        is_last = done + _CHUNK >= len(text)
        done += sentences[-1].start if sentences[1:] and not is_last else _CHUNK


def _paired_stretches(text: str) -> list[tuple[int, int]]:
    """Find where pairs of tags hold the text together."""
    tags = list(_TAG.finditer(text))
    codes = [piece for tag in tags for piece in (tag_code(tag[0], tag[1]), " ")]
    after = list(depths(codes))[1::2]
    held = [
        (tag.start(), later.end())
        for (tag, later), depth in zip(pairwise(tags), after, strict=False)
        if depth
    ]
    return held + [tag.span() for tag in tags]


def stripped(text: str, start: int, end: int) -> tuple[int, int]:
    part = text[start:end]
    return end - len(part.lstrip()), start + len(part.rstrip())


def sentence_spans(translator: Translator, text: str) -> list[tuple[int, int]]:
    """Cut a text between sentences, unless it has a match, and never inside a pair of tags."""
    cuts, held = [0], _paired_stretches(text)
    if not translator.reader.recaller.of_line(text.strip(), []):
        for start, end in _sentence_gaps(translator, text):
            cut = found.start() if (found := _OPENING.search(text, start, end)) else end
            if not any(first < cut < last for first, last in held):
                cuts.append(cut)
    spans = (stripped(text, *span) for span in pairwise([*cuts, len(text)]))
    return [(start, end) for start, end in spans if start < end]
