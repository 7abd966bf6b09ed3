"""What lessons gain and cost. They go to a copy of the model.

`stream` translates a text in order, with and without learning each line after it is translated.
`latency` times one lesson in an open model, at first and after many; the text must be that long.
"""

import argparse
import shutil
import statistics
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import hiero
from benchmarks.measure import print_table
from hiero.base.lines import Lines
from hiero.training.evaluation.metrics import Scorer

Pairs = Sequence[tuple[str, str]]
_TIMED, _MANY = 100, 10_000


def stream(folder: Path, pairs: Pairs, arguments: argparse.Namespace) -> None:
    model = hiero.load(folder, fast=arguments.fast)
    outputs = {"without": model.translate([source for source, _ in pairs]), "with": []}
    for source, target in pairs:
        outputs["with"].append(model.translate(source))
        model.learn([source], [target])
    scorer = Scorer([[target for _, target in pairs]], arguments.tokenize)
    print_table(
        [
            {"learning": name}
            | {metric: f"{scorer.corpus_score(metric, lines):.2f}" for metric in ("bleu", "chrf")}
            for name, lines in outputs.items()
        ]
    )


def _timed(model: hiero.Model, pairs: Pairs) -> dict[str, object]:
    before, learning, translating = len(model.lessons), [], []
    for source, target in pairs:
        start = time.perf_counter()
        model.translate(source)
        between = time.perf_counter()
        model.learn(source, target)
        translating.append(1000 * (between - start))
        learning.append(1000 * (time.perf_counter() - between))
    return {
        "earlier lessons": before,
        "learning, median ms": f"{statistics.median(learning):.1f}",
        "slowest ms": f"{max(learning):.1f}",
        "translating the next, median ms": f"{statistics.median(translating):.0f}",
    }


def latency(folder: Path, pairs: Pairs, arguments: argparse.Namespace) -> None:
    if len(pairs) < _MANY + _TIMED:
        raise SystemExit(f"this needs {_MANY + _TIMED:,} pairs")
    model = hiero.load(folder, fast=arguments.fast)
    rows = [_timed(model, pairs[:_TIMED])]
    start = time.perf_counter()
    model.learn(*zip(*pairs[_TIMED:_MANY], strict=True))
    taught = time.perf_counter()
    model = hiero.load(folder, fast=arguments.fast)
    opened = time.perf_counter()
    print(f"teaching them at once: {taught - start:.0f} s; opening: {opened - taught:.1f} s\n")
    print_table([*rows, _timed(model, pairs[_MANY : _MANY + _TIMED])])


def main() -> None:
    parts = {"stream": stream, "latency": latency}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    for name in ("model", "source", "target"):
        parser.add_argument(name)
    parser.add_argument("--fast", action="store_true")
    parser.add_argument("--tokenize", help="sacrebleu's tokeniser; none for tokenised text")
    arguments = parser.parse_args()
    pairs = list(zip(Lines(arguments.source), Lines(arguments.target), strict=True))
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copytree(arguments.model, Path(folder, "model"))
        parts[arguments.part](copy, pairs, arguments)


if __name__ == "__main__":
    main()
