"""Where two texts differ, by their edit distance."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple


class Change(NamedTuple):
    """A stretch of a match's source, and what the input has in its place. One may be empty."""

    old: range
    new: range


def changes_between(old: Sequence[Hashable], new: Sequence[Hashable]) -> list[Change]:
    """Find the stretches that differ. Of the cheapest ways to edit, this keeps the most words."""
    edit = len(old) + 1  # a kept word earns 1, and no number of those pays for an edit
    rows = [list(range(0, edit * (len(new) + 1), edit))]
    for word in old:
        above, row = rows[-1], [rows[-1][0] + edit]
        for at, other in enumerate(new):
            row.append(
                above[at] - 1 if word == other else min(above[at], above[at + 1], row[at]) + edit
            )
        rows.append(row)
    i, j, changes = len(old), len(new), list[Change]()
    while i or j:
        ends = i, j
        while (i or j) and not (i and j and old[i - 1] == new[j - 1]):
            steps = [(a, b) for a, b in ((i - 1, j - 1), (i - 1, j), (i, j - 1)) if min(a, b) >= 0]
            i, j = min(steps, key=lambda step: rows[step[0]][step[1]])
        changes += [Change(range(i, ends[0]), range(j, ends[1]))] * ((i, j) != ends)
        i, j = max(i - 1, 0), max(j - 1, 0)
    return changes[::-1]


def similarity(changes: Sequence[Change], lengths: tuple[int, int]) -> float:
    """1 less the edit distance, as a share of the longer text."""
    return 1 - sum(max(map(len, change)) for change in changes) / max(lengths)
