"""A compiled scanner of Penn brackets: all trees of a file as one table of nodes."""

from typing import NamedTuple

import numpy as np

from hiero.base.errors import error_at
from hiero.base.jit import Array, allocating_kernel

# A bracket or a word. Its label or spelling is text[start:end]; it covers words [left, right).
NODE = np.dtype(
    [("start", "i8"), ("end", "i8"), *((name, "i4") for name in ("parent", "left", "right"))]
    + [("is_word", "?")],
    align=True,
)
ENTRY = np.dtype([("first_node", "i8"), ("line", "i8"), ("blank", "?")], align=True)
_OPEN, _CLOSE, _SPACE, _NEWLINE, _DOLLAR = b"() \n$"
_TRACE = np.frombuffer(b"-NONE-", np.uint8)
_FINE, _OUTSIDE, _STRAY, _UNCLOSED = range(4)
_FAULTS = {
    _OUTSIDE: "expected a tree in Penn brackets or CoNLL-U, but found plain text",
    _STRAY: "a closing bracket has no opening one; write brackets that are words as -RRB-",
    _UNCLOSED: "the tree that starts here is never closed; write brackets that are words as -LRB-",
}


class Scan(NamedTuple):
    nodes: Array  # a parent comes before its children, and counts from its tree's first node
    entries: Array  # trees and blank lines, and one more to end the last
    leaves: Array  # UTF-8: per entry, a line of its words
    multiline: bool


@allocating_kernel
def _scan(text: Array, nodes: Array, entries: Array, leaves: Array) -> tuple[int, ...]:
    """Fill the tables. Returns a fault, its line, the sizes used and whether a tree has a break."""
    at = count = entry = written = first = words = multiline = 0
    line, current, blank = 1, -1, True
    while at < len(text):
        byte, start = text[at], at
        at += 1
        if byte == _NEWLINE:
            multiline |= current >= 0
            if blank and current < 0:
                entries[entry].first_node, entries[entry].line = count, line
                entries[entry].blank, leaves[written] = True, _NEWLINE
                entry, written = entry + 1, written + 1
            line, blank = line + 1, True
        if byte == _SPACE or 9 <= byte <= 13:
            continue
        blank = False
        if byte != _OPEN and current < 0:
            return _STRAY if byte == _CLOSE else _OUTSIDE, line, 0, 0, 0, 0
        if byte == _CLOSE:
            nodes[first + current].right = words
            current = nodes[first + current].parent
            if current < 0:
                written -= words > 0
                leaves[written], written = _NEWLINE, written + 1
            continue
        if current < 0:
            first, words = count, 0
            entries[entry].first_node, entries[entry].line, entry = count, line, entry + 1
        if byte == _OPEN:
            while text[at] == _SPACE or text[at] == 9:
                at += 1
            start = at
            if text[at] == _DOLLAR and text[at + 1] == _OPEN:  # TIGER's tag $(
                at += 2
        while not (text[at] == _SPACE or 9 <= text[at] <= 13 or _OPEN <= text[at] <= _CLOSE):
            at += 1
        if byte != _OPEN:
            tag = nodes[first + current]
            is_trace = tag.end - tag.start == len(_TRACE)
            if is_trace:
                for offset in range(len(_TRACE)):
                    is_trace &= text[tag.start + offset] == _TRACE[offset]
            if is_trace:
                continue
        node, count = nodes[count], count + 1
        node.start, node.end, node.parent, node.left = start, at, current, words
        node.is_word = byte != _OPEN
        if node.is_word:
            node.right = words = words + 1
            for position in range(start, at):
                leaves[written], written = text[position], written + 1
            leaves[written], written = _SPACE, written + 1
        else:
            current = count - 1 - first
    if current >= 0:
        return _UNCLOSED, entries[entry - 1].line, 0, 0, 0, 0
    entries[entry].first_node = count
    return _FINE, line, count, entry + 1, written, multiline


def scan(text: bytes, name: str, first_line: int) -> Scan:
    """Scan the trees of a text, which must be empty or end in a newline."""
    # A node is an opening bracket, or a word that ends at a bracket or at white space.
    data = np.frombuffer(text, np.uint8)
    brackets = np.count_nonzero(data == _OPEN)
    nodes = np.empty(3 * brackets + np.count_nonzero(data <= _SPACE) + 1, NODE)
    entries = np.zeros(brackets + text.count(b"\n") + 1, ENTRY)
    leaves = np.empty(len(text) + 1, np.uint8)
    fault, line, *sizes, multiline = _scan(data, nodes, entries, leaves)
    if fault:
        raise error_at(name, line + first_line - 1, _FAULTS[fault])
    entries["line"] += first_line - 1
    return Scan(nodes[: sizes[0]], entries[: sizes[1]], leaves[: sizes[2]], bool(multiline))
