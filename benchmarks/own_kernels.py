"""The project's own number printer and matrix product, against `format` and numpy's BLAS."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import timeit
from collections.abc import Callable
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from benchmarks.measure import print_table
from hiero.models.neural import products
from hiero.models.neural.tile import HAS_BFLOAT16
from hiero.translation.output.kbest_text import KBestWriter


def compare(job: str, ours: Callable[[], object], theirs: Callable[[], object]) -> dict[str, str]:
    """The two take turns, and each counts with its median."""
    ours()
    rounds = [[timeit.timeit(one, number=20) / 20 for one in (ours, theirs)] for _ in range(15)]
    own, other = np.median(rounds, axis=0) * 1e6
    return {
        "": job,
        "ours, µs": f"{own:.0f}",
        "theirs, µs": f"{other:.0f}",
        "ratio": f"{other / own:.1f}",
    }


def printing(random: np.random.Generator) -> dict[str, str]:
    names, table = [f"Feature{number}" for number in range(20)], random.normal(size=(100, 20))
    words = [["word"] * 12] * 100
    kbest: Any = SimpleNamespace(
        features=table, scores=table[:, 0], word_lists=words, dead_end=None
    )
    template = "0 ||| {} ||| " + " ".join(f"{name}={{:.6f}}" for name in names) + " ||| {:.6f}\n"

    def by_format() -> str:
        rows = zip(words, table.tolist(), strict=True)
        return "".join([template.format(" ".join(text), *row, row[0]) for text, row in rows])

    writer = KBestWriter(names, names, "cdec")
    return compare("a 100-best list of 20 features", partial(writer.lines, 0, kbest), by_format)


def multiplying(random: np.random.Generator, rows: int, rounded: bool) -> dict[str, str]:
    left, right = (
        random.normal(size=shape).astype(np.float32) for shape in ((rows, 256), (256, 1024))
    )
    job = f"{rows} × 256 by 256 × 1024" + ", bfloat16" * rounded
    return compare(
        job, partial(products.product, left, products.factor(right, rounded)), lambda: left @ right
    )


def main() -> None:
    random = np.random.default_rng(0)
    sizes = [(12, False), (120, False), (1200, False), *[(1200, True)] * HAS_BFLOAT16]
    print_table([printing(random), *(multiplying(random, *size) for size in sizes)])


if __name__ == "__main__":
    main()
