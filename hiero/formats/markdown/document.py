"""A Markdown file as a template. Code, HTML blocks and the marks of all blocks stay."""

from collections.abc import Iterator
from itertools import groupby

from hiero.base.lines import Lines
from hiero.formats.markdown.events import Event, events_of
from hiero.formats.markdown.front_matter import front_matter
from hiero.formats.markdown.inlines import Inlines
from hiero.formats.markdown.writing import Layout
from hiero.formats.passages import Filling, Passage, has_words
from hiero.formats.template import Part, Slot, Template

_NARROWEST = 60  # letters; shorter lines were broken on purpose, and show no width


def _runs(text: str) -> Iterator[tuple[list[Event], list[Event]]]:
    """Yield each run of inline events, with the blocks around it."""
    blocks: list[Event] = []
    for is_inline, events in groupby(events_of(text), lambda event: event.is_inline):
        if is_inline:
            yield list(events), blocks
            continue
        for event in events:
            if event.kind in ("Start", "End"):
                blocks = [*blocks, event] if event.kind == "Start" else blocks[:-1]


def _slot(inlines: Inlines, typed: str, line: int, blocks: list[Event]) -> Slot:
    block, names = blocks[-1], (one.tag for one in blocks if one.tag not in ("Paragraph", "List"))
    landmark = block.value["level"] if block.tag == "Heading" else " ".join(names)
    width = max(_NARROWEST, *map(len, typed.splitlines()))
    layout = Layout(block.tag, inlines.spellings, inlines.line_start, width)
    return Slot(Passage(line, inlines.pieces, landmark=landmark), layout.write, typed)


def _parts(text: str) -> Iterator[Part]:
    # The parser takes a lone CR for no line end in places. LF has the same length.
    data, done, line = text.encode(), 0, 1
    for events, blocks in _runs(text if "\n" in text else text.replace("\r", "\n")):
        block = blocks[-1]
        if block.value == "YamlStyle" and block.start == 0:
            start, end, inlines = events[0].start, events[-1].end, None
        elif block.tag in ("CodeBlock", "HtmlBlock", "MetadataBlock"):
            continue
        elif has_words((inlines := Inlines(data, events)).pieces):
            start, end = inlines.start, inlines.end
        else:
            continue
        yield data[done:start].decode()
        line, typed = line + data.count(b"\n", done, start), data[start:end].decode()
        yield from [_slot(inlines, typed, line, blocks)] if inlines else front_matter(typed, line)
        line, done = line + typed.count("\n"), end
    yield data[done:].decode()


class Markdown(Template):
    def __init__(self, file: Lines, filling: Filling) -> None:
        super().__init__(file, _parts("".join(file.texts())))
