"""Where each pair of a corpus is in the user's files, to say where a rule comes from."""

import json
import os
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array


class Origins(NamedTuple):
    files: list[str]
    first_pairs: list[int]  # of each file
    lines: Array  # per pair; 0 for an entry of a dictionary

    def of(self, pair: int) -> str:
        file = self.files[bisect_right(self.first_pairs, pair) - 1]
        return f"{file}, line {self.lines[pair]}" if self.lines[pair] else "dictionary"


def short_names(paths: Sequence[str]) -> list[str]:
    """The names that a model keeps of its files: without folders, since a model is passed on."""
    return list(map(os.path.basename, paths)) if len(paths) > 1 else ["corpus"]


def write_origins(
    path: Path, files: Sequence[str], places: Sequence[tuple[int, int]], entries: int
) -> None:
    """Store where each pair comes from.

    A place is a file's index and a line. A dictionary's `entries` come after the pairs.
    """
    first_pairs = [bisect_left(places, (file, 0)) for file in range(len(files))]
    lines = [*(line for _, line in places), *[0] * entries]
    path.write_text(json.dumps([short_names(files), first_pairs, lines]))


def read_origins(path: Path) -> Origins:
    files, first_pairs, lines = json.loads(path.read_text())
    return Origins(files, first_pairs, np.array(lines, np.uint32))
