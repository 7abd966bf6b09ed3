"""How well and how fast `hiero pair` pairs sentences.

`score` takes files of gold beads, each beside a source and a target of the same name. `damaged`
takes a corpus whose lines are paired, merges and drops some, cuts a section out, and pairs it.
"""

import argparse
import random
import re
import tempfile
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from benchmarks.measure import HIERO, measure
from hiero.base.files import write_lines
from hiero.base.lines import Lines

Bead = tuple[tuple[int, ...], ...]
_MERGED, _DROPPED, _SECTION = 0.06, 0.015, (0.4, 0.5)  # on each side; and the part that one lacks


def _beads(rows: Iterable[str]) -> list[Bead]:
    sides = (row.split(":")[:2] for row in rows if row)
    return [tuple(tuple(map(int, re.findall(r"\d+", side))) for side in row) for row in sides]


def gold_beads(path: Path) -> list[Bead]:
    return _beads(Lines(path))


def strict_counts(found: Sequence[Bead], gold: Sequence[Bead]) -> np.ndarray:
    """Count as Vecalign's scorer does: precision over all beads, and recall over whole ones."""
    whole = set(filter(all, gold))
    return np.array([len(set(found) & set(gold)), len(found), len(whole & set(found)), len(whole)])


def strict_f1(counts: np.ndarray) -> float:
    precision, recall = counts[0] / counts[1], counts[2] / counts[3]
    return float(2 * precision * recall / (precision + recall))


def damaged(
    source: Sequence[str], target: Sequence[str]
) -> tuple[list[str], list[str], list[Bead]]:
    chance, sides, gold, at = random.Random(0), ([], []), [], 0
    while at < len(source):
        draw, side = chance.random() / 2, chance.randrange(2)
        size = 2 if draw < _MERGED else 1
        texts = [list(source[at : at + size]), list(target[at : at + size])]
        if _SECTION[0] <= at / len(source) < _SECTION[1]:
            texts[1] = []
        elif draw < _MERGED + _DROPPED:
            texts[side] = [" ".join(texts[side])] if draw < _MERGED else []
        bead = tuple(
            tuple(range(len(own), len(own) + len(new)))
            for own, new in zip(sides, texts, strict=True)
        )
        gold += (
            [bead] if all(bead) else [((i,), ()) for i in bead[0]] + [((), (j,)) for j in bead[1]]
        )
        for own, new in zip(sides, texts, strict=True):
            own += new
        at += size
    return *sides, gold


def _paired(source: Path, target: Path, gold: Sequence[Bead]) -> np.ndarray:
    usage = measure([*HIERO, "pair", source, target, "--lines", "--indices", "--quiet"])
    counts = strict_counts(_beads(usage.output.split("\n")), gold)
    print(
        f"{source.name}: F1 {strict_f1(counts):.3f}, {usage.cpu:.1f} CPU s, {usage.peak_mb:.0f} MB",
        flush=True,
    )
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    score, damage = map(commands.add_parser, ("score", "damaged"))
    for own in (score, damage):
        own.add_argument("source", help="a file; for `score`, an ending such as de")
        own.add_argument("target")
    score.add_argument("gold", nargs="+", type=Path)
    damage.add_argument("sizes", nargs="+", type=int, help="numbers of lines")
    arguments = parser.parse_args()
    sides = arguments.source, arguments.target
    if arguments.command == "score":
        counts = sum(
            _paired(*(path.with_suffix(f".{one}") for one in sides), gold_beads(path))
            for path in arguments.gold
        )
        print(f"all: F1 {strict_f1(counts):.3f}")
        return
    with tempfile.TemporaryDirectory() as folder:
        for size in arguments.sizes:
            *texts, gold = damaged(*(list(islice(Lines(one), size)) for one in sides))
            paths = Path(folder, f"{size} lines"), Path(folder, "target")
            for path, lines in zip(paths, texts, strict=True):
                write_lines(path, lines)
            _paired(*paths, gold)


if __name__ == "__main__":
    main()
