"""Extraction of all of Multi30k with Moses' rules: unpruned, scored and stored."""

import argparse
import tempfile
from pathlib import Path

from benchmarks.measure import HIERO, measure, median, print_table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DIR", help="text, links and trees of Multi30k")
    parser.add_argument("--moses-seconds", type=float, help="Moses' CPU time for the same")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    files = {"source": "de", "target": "en", "alignment": "de-en.align"}
    trees = {"source-trees": "de.tree", "target-trees": "en.tree"}
    text, parses = (
        [f"--{flag}={arguments.data}/train.{name}.gz" for flag, name in given.items()]
        for given in (files, trees)
    )
    variants = {
        "1 thread": ["--threads=1"],
        "1 thread, trees on both sides": ["--threads=1", *parses],
        "2 threads": ["--threads=2"],
        "2 threads, --memory 500M": ["--threads=2", "--memory=500M"],
    }
    with tempfile.TemporaryDirectory() as folder:
        command = [*HIERO, "extract", *text, "--preset=moses", f"--output={folder}/grammar"]
        rounds = [
            [measure([*command, *flags]) for flags in variants.values()]
            for _ in range(arguments.repeats)
        ]
    rows = []
    for name, usage in zip(variants, map(median, zip(*rounds, strict=True)), strict=True):
        row = {
            "run": name,
            "CPU s": f"{usage.cpu:.1f}",
            "wall s": f"{usage.wall:.1f}",
            "peak MB": f"{usage.peak_mb:.0f}",
        }
        rows.append(
            row
            | (
                {"Moses / ours": f"{arguments.moses_seconds / usage.cpu:.1f}"}
                if arguments.moses_seconds
                else {}
            )
        )
    print_table(rows)


if __name__ == "__main__":
    main()
