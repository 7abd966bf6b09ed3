"""The text of one paragraph, heading or cell, from the parser's events to pieces."""

import re
from collections import Counter
from collections.abc import Sequence

from hiero.formats.inline import Code, Pieces, as_pieces, tag_code, text_of
from hiero.formats.markdown.events import Event
from hiero.formats.spreading import joint

_OPENER = re.compile(rb"!?\[|~+")
_WIDTHS = {"Emphasis": 1, "Strong": 2}
_TAG_NAME = re.compile(r"</?([A-Za-z][\w-]*)")
_CODE_TAGS = ("code", "kbd", "samp", "var", "tt")


class Inlines:
    """Reads the events between two edges of blocks. Each code's original is its text."""

    def __init__(self, data: bytes, events: Sequence[Event]) -> None:
        self._data, self._events, self._pieces = data, events, list[str | Code]()
        self.start = self.end = events[0].start - self._is_escaped(events[0])
        self.line_start = ""  # what begins a further line: its line end, indent and `>`
        self._spellings = Counter[tuple[str, str]]()
        self._around: list[Event] = []
        place = 0
        while place < len(events):
            place = self._read(place) + 1
        self.pieces: Pieces = as_pieces(self._pieces)

    @property
    def spellings(self) -> dict[str, str]:
        """The letters that are always escaped here, each with how."""
        text = text_of(self.pieces)
        found = self._spellings.items()
        return {letter: how for (letter, how), count in found if count == text.count(letter)}

    def _is_escaped(self, event: Event) -> bool:
        return event.kind == "Text" and self._data[event.start - 1 : event.start] == b"\\"

    def _take(self, end: int) -> str:
        start, self.end = self.end, max(end, self.end)
        return self._data[start : self.end].decode()

    def _last_of_whole(self, place: int) -> int | None:
        """Find the last event of what begins here, if all of that is left as it is."""
        event, later = self._events[place], range(place + 1, len(self._events))
        if event.kind == "Start":
            is_address = event.tag == "Link" and event.value["link_type"] in ("Autolink", "Email")
            if is_address or self._events[place + 1].kind == "End":
                return next(at for at in later if self._events[at].kind == "End")
        elif event.kind == "InlineHtml" and (name := event.value[1:-1]) in _CODE_TAGS:
            return next((at for at in later if self._events[at].value == f"</{name}>"), None)
        return None

    def _read(self, place: int) -> int:
        """Read an event. Returns the place of the last one that this has used up."""
        event = self._events[place]
        if (last := self._last_of_whole(place)) is not None:
            text = self._take(self._events[last].end)
            self._pieces.append(Code("single", text, text))
            return last
        if event.kind == "Text":
            self._read_text(event)
        elif event.kind in ("SoftBreak", "HardBreak"):
            self._read_break(event, self._events[place + 1 : place + 2])
        elif event.kind == "Start":
            self._around.append(event)
            opener = _OPENER.match(self._data, event.start)
            end = event.start + _WIDTHS.get(event.tag, len(opener[0]) if opener else 0)
            self._pieces.append(Code("open", event.tag, self._take(end)))
        elif event.kind == "End":
            self._pieces.append(Code("close", event.tag, self._closer(self._around.pop())))
        elif event.kind == "InlineHtml" and (name := _TAG_NAME.match(event.value)):
            self._pieces.append(tag_code(self._take(event.end), name[1]))
        else:
            text, is_seen = (
                self._take(event.end),
                event.kind not in ("FootnoteReference", "InlineHtml"),
            )
            self._pieces.append(Code("single" if is_seen else "anchor", text, text))
        return place

    def _read_text(self, event: Event) -> None:
        is_escaped, text = self.end < event.start and self._is_escaped(event), self._take(event.end)
        if is_escaped:
            self._spellings[event.value[0], "\\" + event.value[0]] += 1
        elif text != event.value and text.startswith("&"):
            self._spellings[event.value, text] += 1
        self._pieces.append(re.sub("[\r\n]", " ", event.value))

    def _read_break(self, event: Event, following: Sequence[Event]) -> None:
        after = following[0] if following else event
        end = event.end if after.kind == "End" else after.start - self._is_escaped(after)
        text = self._take(max(end, event.end))
        if event.kind == "HardBreak":
            self._pieces.append(Code("break", "HardBreak", text))
        else:
            self.line_start = text.lstrip(" \t")
            next_text = after.value if after.kind == "Text" else ""
            self._pieces.append(joint(text_of(self._pieces[-1:]), next_text))

    def _closer(self, opener: Event) -> str:
        """A link that its own text names, as `[GitHub]` does, gets that name written out."""
        text = self._take(opener.end)
        if opener.tag in ("Link", "Image") and opener.value["link_type"] in (
            "Shortcut",
            "Collapsed",
        ):
            self._take(self.end + 2 * self._data.startswith(b"[]", self.end))
            return f"][{opener.value['id']}]"
        return text
