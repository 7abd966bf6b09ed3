"""Moses' own extraction, step by step as its `train-model.perl` runs it, but uncompressed."""

import os
from collections import Counter
from pathlib import Path

from benchmarks.measure import Usage, measure
from hiero.base.files import write_lines
from hiero.base.lines import Lines


def prepare(source: Path, target: Path, links: Path, folder: Path) -> None:
    """Write the corpus and its word translation tables. Moses is not charged for this."""
    sides = [[line.split() for line in Lines(path)] for path in (source, target, links)]
    for name, side in zip(("source", "target", "links"), sides, strict=True):
        write_lines(folder / name, map(" ".join, side))
    pairs: Counter[tuple[str, str]] = Counter()
    for foreign, english, written in zip(*sides, strict=True):
        linked = [tuple(map(int, link.split("-"))) for link in written]
        pairs.update((foreign[i], english[j]) for i, j in linked)
        sources, targets = ({link[side] for link in linked} for side in (0, 1))
        pairs.update((word, "NULL") for i, word in enumerate(foreign) if i not in sources)
        pairs.update(("NULL", word) for j, word in enumerate(english) if j not in targets)
    for given, name in enumerate(("lex.f2e", "lex.e2f")):
        totals: Counter[str] = Counter()
        for pair, count in pairs.items():
            totals[pair[given]] += count
        write_lines(
            folder / name,
            (f"{p[1 - given]} {p[given]} {n / totals[p[given]]:.7f}" for p, n in pairs.items()),
        )


def extract(programs: Path, folder: Path) -> tuple[Usage, int]:
    """The use of all steps together, and the number of rules."""
    sort = ["env", "LC_ALL=C", "sort", "--parallel=1", "-S", "2G", "-T", ".", "-o"]
    score, flag = programs / "score", "--Hierarchical"
    steps = [
        [programs / "extract-rules", "target", "source", "links", "extract"],
        [*sort, "extract", "extract"],
        [*sort, "extract.inv", "extract.inv"],
        [score, "extract", "lex.f2e", "half.f2e", flag],
        [score, "extract.inv", "lex.e2f", "half.e2f", flag, "--Inverse"],
        [*sort, "half.e2f", "half.e2f"],
        [programs / "consolidate", "half.f2e", "half.e2f", "table", flag],
    ]
    cpu, wall, peaks, *_ = zip(*(measure(step, folder=folder) for step in steps), strict=True)
    with (folder / "table").open("rb") as table:
        rules = sum(1 for _ in table)
    for name in ("extract", "extract.inv", "half.f2e", "half.e2f", "table"):
        os.remove(folder / name)
    return Usage(sum(cpu), sum(wall), max(peaks)), rules
