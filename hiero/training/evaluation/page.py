"""The experiment's report: one HTML page that needs no other file."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from hiero.base.pages import render
from hiero.training.config.schema import Point
from hiero.training.evaluation.results import SAMPLES, Result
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


def plot(results: Sequence[Result], points: Mapping[str, Point], x_axis: str) -> str:
    """Draw the BLEU of the systems that have a point, as SVG."""
    lines: dict[str, list[tuple[float, float]]] = {}
    several_tests = len({result.test for result in results}) > 1
    for result in results:
        if point := points.get(result.system):
            name = f"{point.line} ({result.test})" if several_tests else point.line
            lines.setdefault(name, []).append((point.x, result.bleu.mean))
    across, up = map(axis, zip(*(point for line in lines.values() for point in line), strict=True))
    lines = {name: sorted(line) for name, line in lines.items()}
    values = {"lines": lines, "across": across, "up": up, "x_axis": x_axis}
    return render("hiero.training.evaluation", "plot.svg", **values)


def as_html(name: str, results: Sequence[Result], notes: Sequence[str], picture: str) -> str:
    """Fill the page. `notes` stand under the table, and `picture` is a `plot` or empty."""
    compared = [result for result in results if result.baseline is not None]
    systems = list({result.system: result for result in results}.values())
    axes = {
        metric: axis(
            [0.0, *(end for result in compared for end in getattr(result, metric).interval)]
        )
        for metric in results[0].scores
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
        notes=notes,
        picture=picture,
    )
