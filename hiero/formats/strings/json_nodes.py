"""A JSON text as a tree that keeps every letter of it. The standard library checks the text."""

import json
import re
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from hiero.base.errors import error_at

_TOKEN = re.compile(r'(\s*)("(?:[^"\\]++|\\.)*+"|[\[\]{},:]|[^\s\[\]{},:]+|\Z)')
_DEEPEST = 64


class Value(NamedTuple):
    typed: str  # of an object or an array, its opening mark
    line: int
    members: "tuple[Member, ...]" = ()
    closing: str = ""  # its closing mark, with the space before that

    @property
    def text(self) -> str | None:
        """What it says, if it is a string."""
        return json.loads(self.typed) if self.typed.startswith('"') else None


class Member(NamedTuple):
    """An object's member, or an array's element."""

    key: str | int
    before: str  # the space before it
    head: str  # its key as typed, up to its value
    value: Value
    after: str = ""  # the space before its comma

    def renamed(self, key: str) -> "Member":
        head = json.dumps(key, ensure_ascii=False) + self.head[self.head.rindex('"') + 1 :]
        return self if key == self.key else self._replace(key=key, head=head)


class _Scanner:
    def __init__(self, name: str, text: str) -> None:
        self._name, self._tokens = name, self._scan(text)
        self.space, self._token, self._line = next(self._tokens)

    @staticmethod
    def _scan(text: str) -> Iterator[tuple[str, str, int]]:
        line = 1
        for space, token in _TOKEN.findall(text):
            yield space, token, (line := line + space.count("\n"))

    def _take(self) -> str:
        token, (self.space, self._token, self._line) = self._token, next(self._tokens)
        return token

    def value(self, depth: int = 0) -> Value:
        line, opening, members = self._line, self._take(), []
        if opening not in "[{":
            return Value(opening, line)
        if depth > _DEEPEST:
            raise error_at(
                self._name, line, f"this nests over {_DEEPEST} deep; no app's strings do"
            )
        for index in count():
            if self._token in "]}":
                break
            before, key, head = self.space, self._token, ""
            if opening == "{":
                head = self._take() + self.space + self._take() + self.space
            value = self.value(depth + 1)
            after = self.space if self._token == "," else ""
            members.append(Member(json.loads(key) if head else index, before, head, value, after))
            if self._token == ",":
                self._take()
        return Value(opening, line, tuple(members), self.space + self._take())


def parse_json(name: str, text: str) -> tuple[str, Value, str]:
    """Return the text's value, with the space before and after it."""
    try:
        json.loads(text, parse_int=str)
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON ({error.msg}); mend it, and take out any comments"
        raise error_at(name, error.lineno, cause) from None
    except RecursionError:
        pass  # the scanner says where
    scanner = _Scanner(name, text)
    return scanner.space, scanner.value(), scanner.space
