"""The experiment's report: one HTML page that needs no other file."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from hiero.base.pages import render
from hiero.training.evaluation.results import METRICS, SAMPLES, Result
from hiero.training.evaluation.tables import table


class Axis(NamedTuple):
    ticks: list[float]

    def share(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        return min(1.0, max(0.0, (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])))


def axis(values: Iterable[float]) -> Axis:
    """Round ticks that cover the values."""
    low, high = min(values := list(values)), max(values)
    rough = max(high - low, 0.1) / 5
    unit = 10 ** math.floor(math.log10(rough))
    step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= rough)
    first = math.floor(low / step)
    last = max(math.ceil(high / step), first + 1)
    return Axis([round(count * step, 10) for count in range(first, last + 1)])


def as_html(name: str, results: Sequence[Result], signatures: Sequence[str]) -> str:
    compared = [result for result in results if result.baseline is not None]
    systems = list({result.system: result for result in results}.values())
    axes = {
        metric: axis(
            [0.0, *(end for result in compared for end in getattr(result, metric).interval)]
        )
        for metric in METRICS
    }
    # The first rounds of tuning can be far off, and would flatten the rest.
    settled = [
        value for result in systems for curve in result.curves for value in [curve[0], *curve[2:]]
    ]
    header, rows = table(results)
    return render(
        "hiero.training.evaluation",
        "report.html",
        name=name,
        header=header,
        rows=rows,
        compared=compared,
        several_tests=len(systems) < len(results),
        systems=systems,
        axes=axes,
        curve_axis=axis(settled),
        rounds=max(len(curve) for result in systems for curve in result.curves) - 1,
        samples=SAMPLES,
        signatures=signatures,
    )
