"""Training and translating with default settings, against a checkout of an older release.

The two take turns on one thread, after a demo each that compiles their code. Each translates with
the model that it has trained. Times are CPU seconds of whole commands, as medians.
"""

import argparse
import json
import os
import tempfile
from collections import defaultdict
from pathlib import Path

from benchmarks.measure import HIERO, Usage, measure, median, print_table
from hiero.training.config.reading import read_config
from hiero.training.config.schema import TestSet

_TRANSLATING = {"translate": [], "translate --fast": ["--fast"]}


def run(checkout: Path, *arguments: object, stdin: Path | None = None) -> Usage:
    return measure([*HIERO, *arguments, "--threads", 1], stdin, checkout)


def bleu_of(output: str, test: TestSet, tokenized: bool, folder: Path) -> float:
    (folder / "output").write_text(output, encoding="utf-8")
    flags = [f"--ref={path}" for path in test.references] + ["--tokenize=none"] * tokenized
    (scores,) = json.loads(
        measure([*HIERO, "evaluate", folder / "output", "--json", *flags]).output
    )
    return float(scores["bleu"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("config", help="a relative path is taken from each side's own checkout")
    parser.add_argument("other", type=Path, metavar="CHECKOUT")
    parser.add_argument("--data-dir", required=True, type=os.path.abspath)
    parser.add_argument("--repeats", type=int, default=5, help="of translating")
    text = "the older and the newer side's model, to use instead of training"
    parser.add_argument("--models", nargs=2, type=os.path.abspath, help=text)
    arguments = parser.parse_args()
    config = read_config(arguments.config, data_dir=arguments.data_dir)
    test, checkouts = config.tests[0], (arguments.other, Path(__file__).parent.parent)
    runs: dict[str, tuple[list[Usage], list[Usage]]] = defaultdict(lambda: ([], []))
    with tempfile.TemporaryDirectory() as name:
        models = arguments.models or [Path(name, side) for side in ("older", "this")]
        for side, checkout in enumerate(() if arguments.models else checkouts):
            run(checkout, "demo")
            data = arguments.config, "--data-dir", arguments.data_dir
            runs["train"][side].append(run(checkout, "train", *data, "--output", models[side]))
        for _ in range(arguments.repeats):
            for title, flags in _TRANSLATING.items():
                for checkout, model, own in zip(checkouts, models, runs[title], strict=True):
                    own.append(
                        run(checkout, "translate", model, *flags, stdin=Path(test.source or ""))
                    )
        rows, tokenized = [], config.base.text.tokenized
        for title, usages in runs.items():
            older, this = both = list(map(median, usages))
            row = {"": title, "older, s": f"{older.cpu:.1f}", "this, s": f"{this.cpu:.1f}"}
            row["ratio"] = f"{older.cpu / this.cpu:.2f}"
            row["peak MB"] = f"{older.peak_mb:.0f}, {this.peak_mb:.0f}"
            if title in _TRANSLATING:
                scores = (bleu_of(one.output, test, tokenized, Path(name)) for one in both)
                row["BLEU"] = ", ".join(f"{score:.2f}" for score in scores)
            rows.append(row)
    print_table(rows)


if __name__ == "__main__":
    main()
