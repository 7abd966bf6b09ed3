"""This checkout's decoding time against another's, on the race of `race.py`.

A shared machine's speed drifts by more than the difference sought. So both programs stay open,
and take turns every few sentences.
"""

import argparse
import statistics
import subprocess
import tempfile
import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from benchmarks.measure import HIERO, measure, print_table
from hiero.base.lines import Lines, batches

_TURN = 24  # sentences


def answers(process: "subprocess.Popen[str]", lines: Sequence[str]) -> list[str]:
    assert process.stdin
    assert process.stdout
    print(*lines, sep="\n", file=process.stdin, flush=True)
    return [process.stdout.readline() for _ in lines]


def take_turns(
    command: Sequence[object], checkouts: Sequence[Path], lines: list[str]
) -> tuple[list[float], int]:
    """Each checkout's seconds, and how many lines they translate differently."""
    pipe, seconds, differing = subprocess.PIPE, [0.0] * len(checkouts), 0
    with ExitStack() as stack:
        processes = [
            stack.enter_context(
                subprocess.Popen(
                    list(map(str, command)), stdin=pipe, stdout=pipe, cwd=folder, encoding="utf-8"
                )
            )
            for folder in checkouts
        ]
        for process in processes:
            answers(process, ["ein"])
        for turn in batches([lines], _TURN):
            outputs = []
            for at, process in enumerate(processes):
                start = time.perf_counter()
                outputs.append(answers(process, turn))
                seconds[at] += time.perf_counter() - start
            differing += sum(len(set(rivals)) > 1 for rivals in zip(*outputs, strict=True))
    return seconds, differing


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("race", type=Path, metavar="RACE")
    parser.add_argument("lm", type=Path, metavar="LM")
    parser.add_argument("other", type=Path, metavar="CHECKOUT")
    parser.add_argument("--repeats", type=int, default=7)
    arguments = parser.parse_args()
    race, checkouts = arguments.race.resolve(), (Path(__file__).parent.parent, arguments.other)
    lines, rows = list(Lines(race / "input.de")), []
    with tempfile.TemporaryDirectory() as folder:
        grammar = Path(folder, "grammar")
        measure([*HIERO, "import", race / "grammar.gz", "--output", grammar])
        command = [*HIERO, "decode", "--grammar", grammar, "--lm", arguments.lm.resolve()]
        command += ["--weights", race / "weights", "--threads", 1, "--quiet", "--pop-limit"]
        for pops in (30, 100, 200):
            runs = [
                take_turns([*command, pops], checkouts, lines) for _ in range(arguments.repeats)
            ]
            ratios = sorted(ours / theirs for (ours, theirs), _ in runs)
            rows.append(
                {
                    "pop limit": pops,
                    "time": f"{statistics.median(ratios):.2f}",
                    "range": f"{ratios[0]:.2f} to {ratios[-1]:.2f}",
                    "lines that differ": runs[0][1],
                }
            )
    print_table(rows)


if __name__ == "__main__":
    main()
