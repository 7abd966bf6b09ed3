"""Alignment error rate on gold Hansard pairs, aligned together with Europarl text."""

import argparse
import itertools
import tempfile
import time
from pathlib import Path

import hiero
from benchmarks.measure import print_table
from hiero.base.files import write_lines
from hiero.base.lines import Lines
from hiero.training.align.aligner import error_rate


def _settings(name: str) -> hiero.AlignSettings:
    if name == "stems":  # as in training
        return hiero.AlignSettings(stems=True, samplers=0)
    return hiero.AlignSettings(model=name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("europarl", type=Path, help="folder with train.fr.gz and train.en.gz")
    parser.add_argument("gold", type=Path, help="folder with test.fr, test.en and test.fr-en.align")
    parser.add_argument("--pairs", type=int, default=10_000, help="of Europarl")
    parser.add_argument(
        "--models", nargs="+", default=["stems", "eflomal", "fast_align", "hmm", "itg"]
    )
    arguments = parser.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as name:
        sides = [Path(name, language) for language in ("fr", "en")]
        for side in sides:
            extra = itertools.islice(
                Lines(arguments.europarl / f"train.{side.name}.gz"), arguments.pairs
            )
            write_lines(side, [*extra, *Lines(arguments.gold / f"test.{side.name}")])
        for model in arguments.models:
            start = time.perf_counter()
            links = hiero.align_corpus(*sides, settings=_settings(model))
            seconds = time.perf_counter() - start
            rate = error_rate(links, arguments.gold / "test.fr-en.align")
            rows.append({"model": model, "AER": f"{rate:.1%}", "seconds": f"{seconds:.0f}"})
    print_table(rows)


if __name__ == "__main__":
    main()
