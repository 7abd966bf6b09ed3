"""This checkout's decoding time against another's, on the race of `race.py` and with a model.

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
from benchmarks.race import OUR_POP_LIMIT, RULE_LIMIT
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
        order = list(enumerate(processes))
        for turn in batches([lines], _TURN):
            outputs = []
            order.reverse()  # so that neither always goes first
            for at, process in order:
                start = time.perf_counter()
                outputs.append(answers(process, turn))
                seconds[at] += time.perf_counter() - start
            differing += sum(len(set(rivals)) > 1 for rivals in zip(*outputs, strict=True))
    return seconds, differing


def compare(
    name: str, command: Sequence[object], checkouts: Sequence[Path], text: Path, repeats: int
) -> dict[str, object]:
    command, lines = [*HIERO, *command, "--threads", 1, "--quiet"], list(Lines(text))
    runs = [take_turns(command, checkouts, lines) for _ in range(repeats)]
    ratios = sorted(ours / theirs for (ours, theirs), _ in runs)
    return {
        "": name,
        "time": f"{statistics.median(ratios):.2f}",
        "range": f"{ratios[0]:.2f} to {ratios[-1]:.2f}",
        "lines that differ": runs[0][1],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("race", type=Path, metavar="RACE")
    parser.add_argument("lm", type=Path, metavar="LM")
    parser.add_argument("other", type=Path, metavar="CHECKOUT")
    parser.add_argument(
        "--model", nargs=2, type=Path, metavar=("MODEL", "TEXT"), help="also time `translate`"
    )
    parser.add_argument("--repeats", type=int, default=7)
    arguments = parser.parse_args()
    race, checkouts = arguments.race.resolve(), (Path(__file__).parent.parent, arguments.other)
    with tempfile.TemporaryDirectory() as folder:
        grammar = Path(folder, "grammar")
        measure([*HIERO, "import", race / "grammar.gz", "--output", grammar])
        decode = ["decode", "--grammar", grammar, "--lm", arguments.lm.resolve()]
        decode += ["--weights", race / "weights"]
        searches = [["--pop-limit", pops] for pops in (30, 100, 200)]
        searches.append(["--beam", 4, "--pop-limit", OUR_POP_LIMIT, "--rule-limit", RULE_LIMIT])
        jobs = [
            (f"race, {flags[0]} {flags[1]}", decode + flags, race / "input.de")
            for flags in searches
        ]
        if arguments.model:
            model, text = arguments.model[0].resolve(), arguments.model[1]
            jobs += [
                ("translate --fast", ["translate", model, "--fast"], text),
                ("translate", ["translate", model], text),
            ]
        print_table(
            [
                compare(name, command, checkouts, text, arguments.repeats)
                for name, command, text in jobs
            ]
        )


if __name__ == "__main__":
    main()
