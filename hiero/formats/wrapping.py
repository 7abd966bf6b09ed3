"""Texts of several lines. A sentence that was wrapped to fit a terminal is still one sentence."""

import re
import textwrap
from typing import NamedTuple

_SHORTEST_WRAPPED = 45  # letters; a shorter line has ended on purpose
_ENDS = tuple(".!?:;\u3002\uff01\uff1f\u0964")
_COLUMNS = re.compile(r"\S(?:\t| {3})")


class Paragraph(NamedTuple):
    """One typed line, or several that continue each other."""

    lines: list[str]

    @property
    def text(self) -> str:
        if len(self.lines) == 1:
            return self.lines[0]
        first, *middle, last = self.lines
        return " ".join([first.rstrip(), *map(str.strip, middle), last.lstrip()])

    def wrap(self, text: str) -> str:
        """Wrap another text to this paragraph's width and indent."""
        if len(self.lines) == 1:
            return text
        second = self.lines[1]
        lines = textwrap.wrap(
            text,
            max(map(len, self.lines)),
            subsequent_indent=second[: len(second) - len(second.lstrip())],
            expand_tabs=False,
            replace_whitespace=False,
            break_long_words=False,
            break_on_hyphens=False,
        )
        return "\n".join(lines) + text[len(text.rstrip(" \t")) :]


def _continues(line: str, following: str) -> bool:
    return (
        len(line) >= _SHORTEST_WRAPPED
        and not line.rstrip().endswith(_ENDS)
        and not line.endswith("\r")
        and following.lstrip()[:1].isalpha()
        and not _COLUMNS.search(following)
    )


def paragraphs(text: str) -> list[Paragraph]:
    found: list[Paragraph] = []
    for line in text.split("\n"):
        if found and _continues(found[-1].lines[-1], line):
            found[-1].lines.append(line)
        else:
            found.append(Paragraph([line]))
    return found


def line_pairs(source: str, target: str) -> list[tuple[str, str]]:
    """A pair of texts as pairs of lines: one for each paragraph, if both have as many."""
    if "\n" not in source and "\n" not in target:
        return [(source, target)]
    sources, targets = (
        [line for one in paragraphs(text.replace("\r\n", "\n")) if (line := one.text.strip())]
        for text in (source, target)
    )
    if sources and len(sources) == len(targets):
        return list(zip(sources, targets, strict=True))
    return [(" ".join(sources), " ".join(targets))]
