"""A lesson, as users see it and as it is stored."""

import json
from dataclasses import dataclass
from typing import NamedTuple

from hiero.models.memory.entry import MemoryEntry

MAX_WORDS = 200  # on a side, whatever a model's own limit


@dataclass(frozen=True)
class Lesson:
    """A sentence pair that a model was taught."""

    number: int  # from 1; never used twice
    source: str
    target: str
    time: str  # in UTC, as 2030-01-31T12:00:00Z
    context: str = ""  # its entry's msgctxt or resname
    form: int | None = None  # which plural form it is, from 0


class LinkedSide(NamedTuple):
    words: list[str]  # as the rules have them
    linked: list[int]  # per link of the pair: its position on this side
    factors: list[float]  # per word: log10 of its factor in a lexical weight


class AlignedLesson(NamedTuple):
    lesson: Lesson
    source: LinkedSide
    target: LinkedSide

    @property
    def entry(self) -> MemoryEntry:
        one = self.lesson
        return MemoryEntry(one.source, one.target, "", 0, one.context, one.form, lesson=one.number)

    def to_json(self) -> str:
        sides = {"source_side": self.source._asdict(), "target_side": self.target._asdict()}
        own = {name: value for name, value in vars(self.lesson).items() if value not in ("", None)}
        return json.dumps(own | sides, ensure_ascii=False, separators=(",", ":"))


def _checked_side(fields: dict[str, list[object]]) -> LinkedSide:
    side = LinkedSide(**fields)  # type: ignore[arg-type]
    kinds = ({str}, {int}, {float})
    if any(
        type(part) is not list or set(map(type, part)) != kind
        for part, kind in zip(side, kinds, strict=True)
    ):
        raise ValueError("a field has the wrong type")
    if not len(side.factors) == len(side.words) <= MAX_WORDS:
        raise ValueError("its lengths do not fit")
    if not (
        min(side.linked) >= 0
        and max(side.linked) < len(side.words)
        and -1e4 < sum(map(abs, side.factors)) < 1e4
    ):
        raise ValueError("a link or a factor is out of range")
    return side


def parse_lesson(line: bytes) -> AlignedLesson | int:
    """Read a line of the journal. Of a lesson that was taken back, only the number is left.

    Raises ValueError, KeyError, TypeError or RecursionError for a damaged line.
    """
    fields = json.loads(line)
    if type(fields["number"]) is not int:
        raise ValueError("it has no number")
    if fields.get("forgotten"):
        return int(fields["number"])
    context, form = fields.get("context", ""), fields.get("form")
    if type(context) is not str or not (form is None or (type(form) is int and form >= 0)):
        raise ValueError("a field has the wrong type")
    lesson = Lesson(
        fields["number"], fields["source"], fields["target"], fields["time"], context, form
    )
    source, target = _checked_side(fields["source_side"]), _checked_side(fields["target_side"])
    texts = lesson.source, lesson.target, lesson.time
    if len(source.linked) != len(target.linked) or set(map(type, texts)) != {str}:
        raise ValueError("its sides do not fit")
    return AlignedLesson(lesson, source, target)


def forgotten_line(number: int) -> str:
    return json.dumps({"number": number, "forgotten": True})
