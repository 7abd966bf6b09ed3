"""What threads, k-best lists, long sentences and long inputs cost. Loading is left out.

Arguments after TEXT are a `hiero decode` or `hiero translate` command, less its input.
"""

import argparse
import itertools
import statistics
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.measure import HIERO, Usage, measure, print_table
from hiero.text import Lines


class Bench:
    def __init__(self, command: Sequence[str], folder: Path, repeats: int) -> None:
        self._command, self._input, self.repeats = [*HIERO, *command], folder / "input", repeats
        self.run(["a"])  # compile, if need be
        starts = [self.run(["a"]) for _ in range(3)]
        self.start = statistics.median(usage.wall for usage in starts)
        print(f"first line answered after {self.start:.2f} s\n")

    def run(self, lines: Sequence[str], *flags: object) -> Usage:
        self._input.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
        return measure([*self._command, *flags], self._input)

    def seconds(self, runs: Sequence[Usage]) -> float:
        return statistics.median(usage.wall for usage in runs) - self.start


def threads_and_lists(bench: Bench, lines: list[str]) -> None:
    variants = {"1 thread": [1], "2 threads": [2], "1 thread, 100-best": [1, "--kbest", 100]}
    rounds = [
        [bench.run(lines, "--threads", *flags) for flags in variants.values()]
        for _ in range(bench.repeats)
    ]
    if rounds[0][0].output != rounds[0][1].output:
        raise SystemExit("one and two threads gave different output")
    seconds = [bench.seconds(runs) for runs in zip(*rounds, strict=True)]
    print_table(
        [
            {
                "run": name,
                "seconds": f"{own:.2f}",
                "time": f"{own / seconds[0]:.2f}",
                "speed": f"{seconds[0] / own:.2f}",
            }
            for name, own in zip(variants, seconds, strict=True)
        ]
    )


def lengths(bench: Bench, lines: list[str]) -> None:
    words, rows = " ".join(lines).split()[:4000], []
    for length in (25, 50, 100, 200, 1000):
        cut = [" ".join(words[start : start + length]) for start in range(0, len(words), length)]
        seconds = bench.seconds([bench.run(cut, "--threads", 1) for _ in range(bench.repeats)])
        rows.append({"words per line": length, "ms per word": f"{1000 * seconds / len(words):.2f}"})
    print_table(rows)


def memory(bench: Bench, lines: list[str]) -> None:
    sizes = (10_000, 100_000)
    peaks = [
        bench.run(list(itertools.islice(itertools.cycle(lines), size))).peak_mb for size in sizes
    ]
    print_table(
        [{"lines": size, "peak MB": f"{peak:.0f}"} for size, peak in zip(sizes, peaks, strict=True)]
    )


def main() -> None:
    parts = {"threads": threads_and_lists, "lengths": lengths, "memory": memory}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("part", choices=parts)
    parser.add_argument("text", metavar="TEXT")
    parser.add_argument("command", nargs=argparse.REMAINDER)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(arguments.command, Path(folder), arguments.repeats)
        parts[arguments.part](bench, list(Lines(arguments.text)))


if __name__ == "__main__":
    main()
