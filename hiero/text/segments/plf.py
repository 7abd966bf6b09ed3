"""The Python lattice format of Moses, cdec and Joshua. It is parsed, never evaluated."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

from hiero.base.errors import quote

Item = TypeVar("Item")

MAX_NODES, MAX_EDGES = 2_000, 20_000
EMPTY_WORDS = ("*EPS*", "<eps>")
_LARGEST = 1e25

_OPENING = re.compile(r"\s*\(\s*(?:\(\s*(?:\)\s*,?\s*\(\s*)*\(|[(),\s]*\)\s*$)")
_SPACES = re.compile(r"\s*")
# Joshua also takes an apostrophe without a backslash, as in 'don't'.
_STRING = re.compile(r"""'((?:\\.|[^'\\]|(?<!\()'(?=\w))*+)'|"((?:\\.|[^"\\])*+)\"""")
_NUMBER = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?")
_NAME = re.compile(r"([^\s=,(){}]{1,200}+)=")


class PlfEdge(NamedTuple):
    start: int
    end: int
    word: str  # "" if it is empty
    scores: list[float]
    named_scores: dict[str, float]


def looks_like_plf(line: str) -> bool:
    """Whether a line is a lattice. Like cdec and Joshua, we take any other for a sentence."""
    return bool(_OPENING.match(line))


def check_size(nodes: int, edges: int) -> None:
    if nodes > MAX_NODES or edges > MAX_EDGES:
        limits = f"{MAX_NODES:,} nodes and {MAX_EDGES:,} edges"
        raise ValueError(f"a lattice may have at most {limits}; prune this one, or cut it in parts")


class _PlfParser:
    def __init__(self, line: str) -> None:
        self._line, self._place = line, 0
        self.nodes = 0
        self.edges: list[PlfEdge] = []

    def _skip_spaces(self) -> None:
        self._place = _SPACES.match(self._line, self._place).end()  # type: ignore[union-attr]

    def _fault(self, expected: str) -> ValueError:
        rest = self._line[self._place : self._place + 21]
        found = quote(rest, 20) if rest else "the end of the line"
        return ValueError(f"expected {expected} at column {self._place + 1}, not {found}")

    def _take(self, delimiter: str) -> bool:
        self._skip_spaces()
        found = self._line.startswith(delimiter, self._place)
        self._place += found
        return found

    def _require(self, delimiter: str, meaning: str) -> None:
        if not self._take(delimiter):
            raise self._fault(f"'{delimiter}' {meaning}")

    def _match(self, pattern: re.Pattern[str], expected: str) -> re.Match[str]:
        self._skip_spaces()
        if not (match := pattern.match(self._line, self._place)):
            raise self._fault(expected)
        self._place = match.end()
        return match

    def _items(self, read: Callable[[], Item], closing: str, what: str) -> Iterator[Item]:
        """Read items up to a closing bracket, with commas between and maybe after the last."""
        while not self._take(closing):
            yield read()
            if not self._take(","):
                self._require(closing, f"or ',' in {what}")
                return

    def _string(self) -> str:
        match = self._match(_STRING, "a word in quotes")
        return re.sub(r"\\(.)", r"\1", match[1] or match[2] or "")

    def _number(self) -> float:
        text = self._match(_NUMBER, "a number")[0]
        if not abs(value := float(text)) < _LARGEST:
            raise ValueError(f"the number {quote(text)} is too large")
        return value

    def _entry(self) -> tuple[str, float]:
        name = self._string()
        self._require(":", "after a score's name")
        return name, self._number()

    def _value(self) -> float | dict[str, float]:
        """Read a number or named scores: in braces as in cdec, or with `=` as in Moses."""
        if self._take("{"):
            return dict(self._items(self._entry, "}", "the named scores"))
        if _NAME.match(self._line, self._place):
            return {self._match(_NAME, "a name")[1]: self._number()}
        return self._number()

    def _edge(self) -> None:
        self._require("(", "to begin an edge")
        word = self._string()
        self._require(",", "after the word")
        *values, distance = [*self._items(self._value, ")", "an edge")] or [{}]
        which = f"the edge {quote(word)} of node {self.nodes}"
        if not (isinstance(distance, float) and distance.is_integer()):
            raise ValueError(f"{which} must end with a whole number: how many nodes on it leads")
        if distance < 1:
            raise ValueError(f"{which} has the distance {distance:g}; a lattice may have no cycle")
        scores = [value for value in values if isinstance(value, float)]
        named = {k: v for value in values if isinstance(value, dict) for k, v in value.items()}
        end, word = self.nodes + int(distance), "" if word in EMPTY_WORDS else word
        self.edges.append(PlfEdge(self.nodes, end, word, scores, named))
        check_size(self.nodes, len(self.edges))

    def _node(self) -> None:
        self._require("(", "to begin a node")
        list(self._items(self._edge, ")", "a node"))
        self.nodes += 1
        check_size(self.nodes, len(self.edges))

    def read(self) -> None:
        self._require("(", "to begin the lattice")
        list(self._items(self._node, ")", "the lattice"))
        self._skip_spaces()
        if self._place < len(self._line):
            raise self._fault("nothing after the lattice")


def parse_plf(line: str) -> list[PlfEdge]:
    """The edges that lie on a path from the first node to the last. Raises ValueError."""
    parser = _PlfParser(line)
    parser.read()
    if not parser.edges:
        return []
    reached, reaching = {0}, {parser.nodes}
    for edge in parser.edges:
        if edge.end > parser.nodes:
            which = f"the edge {quote(edge.word)} of node {edge.start}"
            raise ValueError(f"{which} leads to node {edge.end}, past the last, {parser.nodes}")
        if edge.start in reached:
            reached.add(edge.end)
    for edge in reversed(parser.edges):
        if edge.end in reaching:
            reaching.add(edge.start)
    if 0 not in reaching:
        raise ValueError("no path leads from the lattice's first node to its last")
    return [edge for edge in parser.edges if edge.start in reached and edge.end in reaching]
