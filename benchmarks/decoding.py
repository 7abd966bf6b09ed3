"""What threads, lists, rescoring, long sentences and long inputs cost. Loading is left out.

Arguments after TEXT are a `hiero decode` or `hiero translate` command, less its input.
"""

import argparse
import itertools
import statistics
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.measure import HIERO, Usage, measure, print_table
from hiero.base.lines import Lines


class Bench:
    def __init__(self, command: Sequence[str], folder: Path, repeats: int) -> None:
        self.command, self.input, self.repeats = [*HIERO, *command], folder / "input", repeats
        self.run(["a"])  # compile, if need be
        starts = [self.run(["a"]) for _ in range(3)]
        self.start = statistics.median(usage.wall for usage in starts)
        print(f"first line answered after {self.start:.2f} s\n")

    def run(self, lines: Sequence[str], *flags: object) -> Usage:
        self.input.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
        return measure([*self.command, *flags], self.input)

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


def rescoring(bench: Bench, lines: list[str]) -> None:
    """What a model's network costs, on one thread."""
    variants = {"default": [], "--fast": ["--fast"]}
    rounds = [
        [bench.run(lines, "--threads", 1, *flags) for flags in variants.values()]
        for _ in range(bench.repeats)
    ]
    print_table(
        [
            {"run": name, "sentences/s": f"{len(lines) / bench.seconds(runs):.1f}"}
            for name, runs in zip(variants, zip(*rounds, strict=True), strict=True)
        ]
    )


def lengths(bench: Bench, lines: list[str]) -> None:
    words, rows = " ".join(lines).split()[:3000], []
    for length in (25, 50, 100, 200, 1000):
        cut = [" ".join(words[start : start + length]) for start in range(0, len(words), length)]
        seconds = bench.seconds([bench.run(cut, "--threads", 1) for _ in range(bench.repeats)])
        rows.append({"words per line": length, "ms per word": f"{1000 * seconds / len(words):.2f}"})
    print_table(rows)


def memory(bench: Bench, lines: list[str]) -> None:
    """Memory of the process's own while it translates 100,000 lines. Needs Linux.

    Mapped files are left out: they are the system's cache, which it takes back when it must.
    """
    words = " ".join(lines[:50_000]).split()
    short = (" ".join(words[start : start + 3]) for start in range(0, len(words), 3))
    bench.input.write_text("\n".join(itertools.islice(itertools.cycle(short), 100_000)), "utf-8")
    rows = []
    with (
        bench.input.open() as source,
        subprocess.Popen(bench.command, stdin=source, stdout=subprocess.PIPE) as process,
    ):
        for count, _ in enumerate(process.stdout or (), 1):
            if count in (10_000, 25_000, 50_000, 75_000, 95_000):
                status = Path(f"/proc/{process.pid}/status").read_text()
                kilobytes = int(status.partition("RssAnon:")[2].split()[0])
                rows.append({"lines": count, "own MB": kilobytes >> 10})
    print_table(rows)


def main() -> None:
    parts = {
        "threads": threads_and_lists,
        "rescoring": rescoring,
        "lengths": lengths,
        "memory": memory,
    }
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
