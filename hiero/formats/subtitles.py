"""Subtitles in SRT and WebVTT. A sentence is translated whole, and spread over its cues again."""

import html
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

import regex

from hiero.base.errors import HieroError, error_at, warn_lines
from hiero.base.lines import Lines, with_line_ends
from hiero.formats.inline import Code, Pieces, as_pieces, tag_code, text_of, typed, without_seams
from hiero.formats.passages import Filling, Passage, has_words
from hiero.formats.spreading import Cut, cut_like, joint, spread
from hiero.formats.template import Part, Slot, Template, line_end_of

_TIME = r"(?:(\d{1,9}):)?(\d\d?):(\d\d?)(?:[.,:](\d{1,3}))?"
_TIMING = re.compile(rf"\s*{_TIME}\s*-->\s*{_TIME}(?!\S)")
_LIKE_TIMING = re.compile(r"\s*\d+:\d.{0,20}?[-\u2013\u2014]\s?>")
_TAG = re.compile(r"(</?([A-Za-z]+)(?:[\s.][^<>]*)?/?>|<[\d:.]+>|\{\\[^{}]*\})")
_LABEL = regex.compile(r"\p{Lu}[\w.'-]*(?: [\w.'-]+){0,2}: +(?=\S)")
_TURN = r"[-\u2013\u2014]\s*|(?:>>|&gt;&gt;)\s*"
_PREFIX = re.compile(rf"(?:\s+|\{{\\[^{{}}]*\}}|<v[\s.][^<>]*>|{_TURN})*")
_ENDED = regex.compile(r"(?r)(?:[\p{Sentence_Terminal}\u2026\u266a\])]|--)[\p{Pe}\p{Pf}\"']*\Z")
_OPENING = re.compile(rf"{_TURN}|[\[(\u266a]")
_LONGEST_PAUSE, _MOST_CUES = 3.0, 8  # seconds within a sentence, and its cues
_WIDTH = 42  # letters of a line, by the usual guidelines


class _Line(NamedTuple):
    number: int
    cue: tuple[int, float, float]  # the line of its timing, and its seconds
    start: int  # the place in the file of its text, without a speaker or a dash before it
    end: int
    speaker: str


def _seconds(hours: str | None, minutes: str, seconds: str, part: str | None) -> float:
    return 3600 * int(hours or 0) + 60 * int(minutes) + float(f"{seconds}.{part or 0}")


def _as_lines(pieces: Pieces, count: int) -> list[Pieces]:
    cuts = [Cut(line / count, is_pause=True) for line in range(1, count)]
    return list(filter(None, spread(pieces, cuts)))


def _self_contained(parts: Sequence[Pieces]) -> Iterator[Pieces]:
    """Close at the end of each cue the pairs that go on in the next, and open them again there."""
    codes = (one for part in parts for one in part if isinstance(one, Code))
    closers = {one.key: one for one in codes if one.role == "close"}
    around: list[Code] = []
    for part in parts:
        before = list(around)
        for code in (one for one in part if isinstance(one, Code) and one.key in closers):
            around = [*around, code] if code.role == "open" else around[:-1]
        yield [*before, *_stripped(part), *(closers[one.key] for one in reversed(around))]


def _after_prefix(line: str) -> int:
    found = _PREFIX.match(line)
    return found.end() if found else 0


def _stripped(pieces: Pieces) -> Pieces:
    last = pieces[-1] if pieces else ""
    return [*pieces[:-1], last.rstrip(" ") if isinstance(last, str) else last]


class _Subtitles(Template):
    def __init__(self, file: Lines, filling: Filling) -> None:
        self._name, self._text = file.name, "".join(file.texts())
        self._line_end = line_end_of(self._text)
        self._in_lower_case = set(regex.findall(r"\b\p{Ll}+\b", self._text))
        lines = list(self._lines(with_line_ends(self._text)))
        self._width = max([_WIDTH, *(len(self._plain(line)) for line in lines)])
        self._cue_sizes = Counter(line.cue for line in lines)
        parts: list[Part] = []
        done = 0
        for sentence in self._sentences(lines):
            parts += [self._text[done : sentence[0].start], self._slot(sentence)]
            done = sentence[-1].end
        super().__init__(file, [*parts, self._text[done:]])

    def _unescaped(self, text: str) -> str:
        return text

    def _escaped(self, text: str) -> str:
        return text

    def _cue_texts(self, lines: Sequence[str], timings: Sequence[int]) -> Iterator[range]:
        """Give the places of the lines that hold each cue's text."""
        raise NotImplementedError

    def _lines(self, lines: Sequence[str]) -> Iterator[_Line]:
        timings = {at: found for at, one in enumerate(lines) if (found := _TIMING.match(one))}
        for at, line in enumerate(lines):
            if at not in timings and _LIKE_TIMING.match(line):
                cause = "this timing is broken; it should read like 00:01:02,000 --> 00:01:04,500"
                raise error_at(self._name, at + 1, cause)
        starts = list(accumulate(map(len, lines), initial=0))
        matches = (_LABEL.match(line, _after_prefix(line)) for line in lines)
        labels = Counter(label[0] for label in matches if label)
        for (at, timing), places in zip(
            timings.items(), self._cue_texts(lines, list(timings)), strict=True
        ):
            cue = at, _seconds(*timing.groups()[:4]), _seconds(*timing.groups()[4:])
            for place in places:
                line = lines[place]
                start = _after_prefix(line)
                label = _LABEL.match(line, start)
                if label and (label[0].isupper() or labels[label[0]] > 1):
                    start = label.end()
                if start < (end := len(line.rstrip().removesuffix("</v>").rstrip())):
                    speaker = re.sub(r"\{[^{}]*\}|\s", "", line[:start])
                    yield _Line(place + 1, cue, starts[place] + start, starts[place] + end, speaker)

    def _pieces(self, line: _Line) -> Iterator[str | Code]:
        parts = _TAG.split(self._text[line.start : line.end])
        yield self._unescaped(parts[0])
        for tag, name, text in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
            yield tag_code(tag, name) if name else Code("mark", None, tag)
            yield self._unescaped(text)

    def _plain(self, line: _Line) -> str:
        return text_of(list(self._pieces(line))).strip()

    def _goes_on(self, sentence: Sequence[_Line], line: _Line) -> bool:
        last, before, text = sentence[-1], self._plain(sentence[-1]), self._plain(line)
        is_same_cue = line.cue == last.cue
        is_same_voice = line.speaker == sentence[0].speaker and not re.search(_TURN, line.speaker)
        if _ENDED.search(before) or _OPENING.match(text):
            return False
        if line.speaker and (is_same_cue or not is_same_voice):
            return False
        first = regex.match(r"\p{Lu}\p{Ll}*\b", text)
        is_start = bool(first and first[0].lower() in self._in_lower_case and first[0] != "I")
        is_near = line.cue[1] - last.cue[2] <= _LONGEST_PAUSE
        has_room = len({one.cue for one in sentence}) < _MOST_CUES
        return is_same_cue or (is_near and has_room and (before.endswith(",") or not is_start))

    def _sentences(self, lines: Sequence[_Line]) -> Iterator[list[_Line]]:
        groups: list[list[_Line]] = []
        for line in lines:
            if groups and self._goes_on(groups[-1], line):
                groups[-1].append(line)
            else:
                groups.append([line])
        return (group for group in groups if any(has_words(self._plain(one)) for one in group))

    def _wrapped(self, pieces: Pieces, lines: Sequence[_Line]) -> str:
        """Write a cue's text in as many lines as it had; or in two, if one would be too long."""
        is_long = self._cue_sizes[lines[0].cue] == 1 and len(text_of(pieces)) > self._width
        rows = _as_lines(as_pieces(pieces), len(lines) + is_long)
        return self._line_end.join(typed(_stripped(row), self._escaped) for row in rows)

    def _slot(self, sentence: Sequence[_Line]) -> Slot:
        cues = [list(lines) for _, lines in groupby(sentence, lambda line: line.cue)]
        pieces, text, ends = list(self._pieces(sentence[0])), self._plain(sentence[0]), []
        for before, line in pairwise(sentence):
            ends += [len(text)] * (line.cue != before.cue)
            space = joint(text, self._plain(line))
            pieces += [space, *self._pieces(line)]
            text += space + self._plain(line)
        between = [self._text[one[-1].end : other[0].start] for one, other in pairwise(cues)]

        def write(translation: Pieces) -> str:
            found, shown = [], ""
            parts = _self_contained(spread(translation, [cut_like(text, end) for end in ends]))
            for lines, part, after in zip(cues, parts, [*between, ""], strict=True):
                # With fewer words than cues, the last ones stay on the screen.
                shown = self._wrapped(part, lines) if text_of(part).strip() else shown
                found.append(shown + after)
            return "".join(found)

        source = without_seams(pieces, lambda one, other: one.original == other.original)
        passage = Passage(sentence[0].number, source, landmark=f"at {sentence[0].cue[1]:.0f}")
        return Slot(passage, write, self._text[sentence[0].start : sentence[-1].end])


class SubRip(_Subtitles):
    def _cue_texts(self, lines: Sequence[str], timings: Sequence[int]) -> Iterator[range]:
        """Real files lack a blank line here and have one too many there, so numbers end a cue."""
        if not timings and self._text.strip():
            raise HieroError(f"{self._name} has no timing, so it is no SRT file; name it .txt")
        for timing, following in pairwise([*timings, len(lines)]):
            is_numbered = following < len(lines) and lines[following - 1].strip().isdigit()
            yield range(timing + 1, following - is_numbered)


class WebVtt(_Subtitles):
    def __init__(self, file: Lines, filling: Filling) -> None:
        super().__init__(file, filling)
        if (language := filling.languages[1]) and isinstance(head := self._parts[0], str):
            named = re.compile(r"(?<=[\r\n]Language: )[\w-]+")
            self._parts[0] = named.sub(language, head, count=1)

    def _unescaped(self, text: str) -> str:
        return html.unescape(text)

    def _escaped(self, text: str) -> str:
        return html.escape(text, quote=False).replace("\xa0", "&nbsp;")

    def _cue_texts(self, lines: Sequence[str], timings: Sequence[int]) -> Iterator[range]:
        if not self._text.startswith("WEBVTT"):
            raise error_at(self._name, 1, "a WebVTT file must begin with WEBVTT; add that line")
        strays = []
        for timing, following in pairwise([*timings, len(lines)]):
            places = range(timing + 1, following)
            end = next((at for at in places if not lines[at].strip("\r\n")), following)
            yield range(timing + 1, end)
            firsts = (at for at in range(end + 1, following) if not lines[at - 1].strip())
            strays += [
                at + 1
                for at in firsts
                if lines[at].strip() and not (lines[at].startswith("NOTE") or at + 1 in timings)
            ]
        warn_lines(self._name, strays, "texts without a timing are left as they are")
