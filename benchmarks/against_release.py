"""Training without a network, and `translate --fast`, against the defaults of an older checkout.

The two take turns on one thread, after a demo each that compiles their code. The older one must
have no network of its own. Times are CPU seconds of whole commands.
"""

import argparse
import json
import os
import tempfile
from pathlib import Path
from typing import NamedTuple

from benchmarks.measure import HIERO, Usage, measure, median, print_table
from hiero.training.config.reading import read_config
from hiero.training.config.schema import TestSet


class Side(NamedTuple):
    name: str
    checkout: Path
    train_flags: list[str]
    translate_flags: list[str]

    def run(self, *arguments: object, stdin: Path | None = None) -> Usage:
        return measure([*HIERO, *arguments, "--threads", 1], stdin, self.checkout)


def bleu_of(output: str, test: TestSet, tokenized: bool, folder: Path) -> float:
    (folder / "output").write_text(output, encoding="utf-8")
    flags = [f"--ref={path}" for path in test.references] + ["--tokenize=none"] * tokenized
    (scores,) = json.loads(
        measure([*HIERO, "evaluate", folder / "output", "--json", *flags]).output
    )
    return float(scores["bleu"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("config", type=os.path.abspath)
    parser.add_argument("other", type=Path, metavar="CHECKOUT")
    parser.add_argument("--data-dir", required=True, type=os.path.abspath)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    config = read_config(arguments.config, data_dir=arguments.data_dir)
    test, no_network = config.tests[0], ["--set", 'features=["paste", "1NT2NT"]']
    sides = [
        Side("older", arguments.other, [], []),
        Side("this", Path(__file__).parent.parent, no_network, ["--fast"]),
    ]
    trainings: list[list[Usage]] = [[] for _ in sides]
    translations: list[list[Usage]] = [[] for _ in sides]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for side in sides:
            side.run("demo")
        for turn in range(arguments.repeats):
            for side, trained, translated in zip(sides, trainings, translations, strict=True):
                model = folder / f"{side.name}-{turn}"
                data = arguments.config, "--data-dir", arguments.data_dir
                trained.append(side.run("train", *data, "--output", model, *side.train_flags))
                command = "translate", model, *side.translate_flags
                translated.append(side.run(*command, stdin=Path(test.source or "")))
                print(
                    f"{side.name}: {trained[-1].cpu:.1f} s, {translated[-1].cpu:.2f} s", flush=True
                )
        tokenized = config.base.text.tokenized
        scores = [bleu_of(runs[0].output, test, tokenized, folder) for runs in translations]
    print("", median(trainings[1]).output, sep="\n")
    rows = []
    for title, runs in (("training, s", trainings), ("translating, s", translations)):
        older, this = (median(usages).cpu for usages in runs)
        row = {"older": f"{older:.1f}", "this": f"{this:.1f}", "ratio": f"{older / this:.1f}"}
        rows.append({"": title} | row)
    print_table([*rows, {"": "test BLEU", "older": f"{scores[0]:.2f}", "this": f"{scores[1]:.2f}"}])


if __name__ == "__main__":
    main()
