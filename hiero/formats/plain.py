"""Plain text: one line out for each line in."""

from hiero.base.lines import Lines, with_line_ends
from hiero.formats.inline import text_of
from hiero.formats.passages import Filling, Passage, has_words
from hiero.formats.template import Part, Slot, Template


def _is_one_line(text: str) -> bool:
    return "\n" not in text


class PlainText(Template):
    def __init__(self, file: Lines, filling: Filling) -> None:
        parts: list[Part] = []
        for at, line in enumerate(with_line_ends("".join(file.texts())), 1):
            text = line.rstrip("\r\n")
            own = Slot(Passage(at, text, _is_one_line), text_of) if has_words(text) else text
            parts += [own, line[len(text) :]]
        super().__init__(file, parts)
