"""Scripture in USFM. A verse is translated whole, also where it is set as lines of poetry."""

import re
from collections import Counter

import regex

from hiero.base.errors import error_at
from hiero.base.lines import Lines
from hiero.formats.inline import Code, Pieces, as_pieces, text_of
from hiero.formats.passages import Filling, Passage, has_words
from hiero.formats.spreading import joint
from hiero.formats.template import Nested, Part, Slot, Template

_TOKEN = re.compile(
    r"""(?P<fixed>\\(?:id|ide|usfm|sts|rem|c|cp|r|mr|sr|periph)(?![\w-])[^\\\r\n]*)
    | (?P<verse>\\v\s+(?P<number>[^\s\\]+)\s*)
    | (?P<note>\\(?P<note_name>f|fe|ef|x|ex)\s.*?\\(?P=note_name)\*)
    | (?P<whole>\\(?P<kept>\+?(?:ca|va|vp|fig|rq|ior|xt|fv|fm|cat))\s[^\\]*\\(?P=kept)\*)
    | (?P<milestone>\\[a-z][\w-]*\s*(?:\|[^\\]*)?\\\*|(?<!:)//)
    | (?P<closer>(?:\|[^\\|]*)?\\\+?(?P<closed>[a-z][\w-]*)\*)
    | (?P<marker>\\\+?(?P<name>[a-z][\w-]*)(?:\r\n|\s)?)
    """,
    re.X | re.S,
)
_NOTES = ("f", "fe", "ef", "x", "ex")
_NOTE_TEXTS = ("ft", "fq", "fqa", "fk", "fl", "fp", "fw", "xq", "xk")
# The paragraphs that hold verses. All others are headings, introductions and the like.
_OF_VERSES = re.compile(r"(?:p|m|po|pr|pm[ocr]?|pi|mi|nb|pc|ph|b|q[rcm]?|li|lim|tr|t[ch]r?)\d*")
_ENDED = regex.compile(r"(?r)\p{Sentence_Terminal}[\p{Pe}\p{Pf}\"'\s]*\Z")
_LINE_BREAK = re.compile(r"(?<!\s)\s*[\r\n]\s*")


def _unwrapped(text: str) -> str:
    def space(found: re.Match[str]) -> str:
        return joint(text[: found.start()], text[found.end() :])

    return _LINE_BREAK.sub(space, text).replace("~", "\xa0")


def _write(pieces: Pieces) -> str:
    text = ""
    for piece in pieces:
        own = piece.replace("\xa0", "~") if isinstance(piece, str) else str(piece.original)
        starts_line = isinstance(piece, Code) and own[:1].isspace()
        text = (text.rstrip(" ") if starts_line else text) + own
    return text


class _Reader:
    """Turns markers and texts into a template's parts. Their notes' passages go into `notes`."""

    def __init__(self, name: str, notes: list[Slot], line: int = 1, note: str = "") -> None:
        """A note has a reader of its own, and `note` tells it from the others."""
        self._name, self._notes, self._line, self._note = name, notes, line, note
        self._chapter, self._verse, self._style = note, "", "ft" if note else "p"
        self._seen = Counter[str]()
        self._waiting: list[tuple[int, str | Code]] = []  # the next passage's pieces, with lines
        self._parts: list[Part] = []

    @property
    def _is_in_verse(self) -> bool:
        return bool(_OF_VERSES.fullmatch(self._style))

    def _key(self, kind: str) -> str:
        """Name a passage as its like in another translation is named."""
        place = f"{self._chapter}:{self._verse} {kind}"
        self._seen[place] += bool(kind)  # a verse's passages have one key, however it is cut
        return f"{place} {self._seen[place]}"

    def _slot(self, line: int, pieces: Pieces) -> Slot:
        source: Pieces = []
        for piece, following in zip(pieces, [*pieces[1:], ""], strict=True):
            if isinstance(piece, Code) and piece.key == "line":
                source.append(joint(text_of(source), text_of([following])))
            source.append(_unwrapped(piece) if isinstance(piece, str) else piece)
        key = self._key("" if self._verse and self._is_in_verse else self._style.rstrip("1234"))
        passage = Passage(line, as_pieces(source), key=(key, ""))
        return Slot(passage, _write, Nested.of(pieces))

    def _end_passage(self, marker: str) -> None:
        line = self._waiting[0][0] if self._waiting else self._line
        pieces, self._waiting = as_pieces(piece for _, piece in self._waiting), []
        if has_words(pieces) and (not self._note or self._style in _NOTE_TEXTS):
            space = self._take_space(pieces)
            self._parts += [self._slot(line, pieces), space + marker]
        else:
            self._parts += [Nested.of(pieces), marker]

    @staticmethod
    def _take_space(pieces: Pieces) -> str:
        if not isinstance(last := pieces[-1], str):
            return ""
        pieces[-1] = last.rstrip()
        return last[len(last.rstrip()) :]

    def _add(self, piece: str | Code) -> None:
        self._waiting += [(self._line, piece)] * bool(piece)

    def _add_note(self, text: str) -> None:
        caller = re.match(r"\\\w+\s+(?:[^\s\\]+\s*)?", text)
        assert caller
        start, end = caller.end(), text.rindex("\\")
        parts = _Reader(self._name, self._notes, self._line, self._key("note")).read(
            text[start:end]
        )
        self._notes += [part for part in parts if isinstance(part, Slot)]
        self._add(Code("anchor", None, Nested([text[:start], *parts, text[end:]])))

    def _add_paragraph(self, style: str, marker: str) -> None:
        pieces = as_pieces(piece for _, piece in self._waiting)
        is_verse = self._is_in_verse and _OF_VERSES.fullmatch(style) and style[0] != "t"
        if is_verse and has_words(pieces) and not _ENDED.search(text_of(pieces)):
            line, space = self._waiting[0][0], self._take_space(pieces)
            self._waiting = [(line, one) for one in (*pieces, Code("mark", "line", space + marker))]
        else:
            self._end_passage(marker)
        self._style = style

    def _add_marker(self, token: re.Match[str], text: str) -> None:
        name, marker = token["name"], token[0]
        if name in _NOTES:
            cause = f"this note has no end; close it with \\{name}*"
            raise error_at(self._name, self._line, cause)
        following = re.compile(rf"\\\+?{name}(?![\w-])(\*?)").search(text, token.end())
        if following and following[1] and not (self._note and name[0] in "fx"):
            self._add(Code("open", name, marker))
        else:
            self._add_paragraph(name, marker)

    def read(self, text: str) -> list[Part]:
        done = 0
        for token in _TOKEN.finditer(text):
            self._add(text[done : token.start()])
            self._line += text.count("\n", done, token.start())
            if token["fixed"] or token["verse"]:
                self._end_passage(token[0])
                if token[0].startswith("\\c "):
                    self._chapter, self._verse = token[0].split()[-1], ""
                if token["verse"]:
                    self._verse, self._style = token["number"], "p"
            elif token["note"]:
                self._add_note(token[0])
            elif token["marker"]:
                self._add_marker(token, text)
            elif token["closer"]:
                self._add(Code("close", token["closed"], token[0]))
            else:
                self._add(Code("mark" if token["milestone"] else "anchor", None, token[0]))
            self._line, done = self._line + token[0].count("\n"), token.end()
        self._add(text[done:])
        self._end_passage("")
        return self._parts


class Usfm(Template):
    def __init__(self, file: Lines, filling: Filling) -> None:
        text, notes = "".join(file.texts()), list[Slot]()
        if text.strip() and not _TOKEN.search(text):
            raise error_at(file.name, 1, "this has no marker, so it is no USFM file; name it .txt")
        # We write Unicode, whatever was read.
        text = re.sub(r"(?im)^(\\ide +)(?!utf|65001)\S.*?(?=\r?$)", r"\1UTF-8", text)
        super().__init__(file, _Reader(file.name, notes).read(text), notes)
