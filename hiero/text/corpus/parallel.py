"""Reading a corpus from two files, or from one that holds both sides."""

import re
from typing import NamedTuple

from hiero.base.errors import error_at
from hiero.base.lines import BARS, Lines, PathLike, match_lengths

_SEPARATORS = {"' ||| '": BARS, "tab": re.compile("\t")}


class Parallel(NamedTuple):
    source: list[str]
    target: list[str]
    source_name: str
    target_name: str


def read_parallel(source: PathLike, target: PathLike | None) -> Parallel:
    """Read a corpus. Without `target`, a line is `source ||| target`, or two columns of TSV."""
    first = Lines(source)
    if target is None:
        return _split_sides(list(first), first.name)
    second = Lines(target)
    corpus = Parallel(list(first), list(second), first.name, second.name)
    match_lengths((first.name, corpus.source), (second.name, corpus.target))
    return corpus


def _split_sides(lines: list[str], name: str) -> Parallel:
    faults = {}
    for kind, separator in _SEPARATORS.items():
        rows = [separator.split(line) if line.strip() else ["", ""] for line in lines]
        faults[kind] = [number for number, row in enumerate(rows, 1) if len(row) != 2]
        if not faults[kind]:
            return Parallel([row[0] for row in rows], [row[1] for row in rows], name, name)
    kind = min(faults, key=lambda kind: len(faults[kind]))
    cause = f"expected one {kind} between source and target; mend it, or give two files"
    raise error_at(name, faults[kind][0], cause)
