"""The table of results as text, Markdown, LaTeX and CSV. Names stay text in each."""

import csv
import io
import re
from collections.abc import Callable, Sequence

from tabulate import tabulate

from hiero.training.evaluation.metrics import TITLES, formatted
from hiero.training.evaluation.results import Result, Score


def _cells(metric: str, score: Score) -> list[str]:
    numbers = [score.mean] if score.spread is None else [score.mean, score.spread]
    value = " ± ".join(formatted(metric, number) for number in numbers)
    if score.difference is None:
        return [value, "", ""]
    return [value, formatted(metric, score.difference, "+"), f"{score.p:.3f}"]


def _published_titles(results: Sequence[Result]) -> list[str]:
    return list(dict.fromkeys(title for result in results for title in result.published))


def table(results: Sequence[Result]) -> tuple[list[str], list[list[str]]]:
    """The header and the rows. Columns that would say nothing are left out."""
    columns = [("system", [result.system for result in results])]
    if len({result.test for result in results}) > 1:
        columns.insert(0, ("test", [result.test for result in results]))
    if len({result.baseline for result in results} - {None}) > 1:
        columns.append(("against", [result.baseline or "" for result in results]))
    for metric in results[0].scores:
        cells = zip(*(_cells(metric, result.scores[metric]) for result in results), strict=True)
        columns += zip((TITLES[metric], "diff", "p"), map(list, cells), strict=True)
    for title in _published_titles(results):
        figures = (result.published.get(title, "") for result in results)
        columns.append((f"paper's {title}", list(map(str, figures))))
    if any(result.exact_matches is not None for result in results):
        counts = ("off" if one.exact_matches is None else one.exact_matches for one in results)
        columns.append(("exact matches", list(map(str, counts))))
    header, filled = zip(*(column for column in columns if any(column[1])), strict=True)
    return list(header), list(map(list, zip(*filled, strict=True)))


def _format(results: Sequence[Result], style: str, escape: Callable[[str], str] = str) -> str:
    header, rows = table(results)
    header, *cells = [[escape(" ".join(cell.split())) for cell in row] for row in [header, *rows]]
    return tabulate(cells, header, style, disable_numparse=True)


def as_text(results: Sequence[Result]) -> str:
    return _format(results, "simple")


def as_markdown(results: Sequence[Result]) -> str:
    return _format(results, "github", lambda cell: re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", cell))


def as_latex(results: Sequence[Result]) -> str:
    # tabulate escapes LaTeX's special characters; a bracket could still follow a line's \\.
    text = _format(results, "latex_booktabs")
    return text.replace("±", r"$\pm$").replace("[", "{[}").replace("|", r"\textbar{}")


def as_csv(results: Sequence[Result]) -> str:
    """The results as CSV, with all digits.

    A name that a spreadsheet would run as a formula gets a leading quote.
    """
    fields = ("mean", "spread", "difference", "low", "high", "p")
    out, titles = io.StringIO(), _published_titles(results)
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(
        [
            "test",
            "system",
            "baseline",
            *(f"{metric}_{name}" for metric in results[0].scores for name in fields),
            "exact_matches",
            *(f"published_{title}" for title in titles),
        ]
    )
    for result in results:
        names = [
            re.sub(r"^(?=\s*[=+\-@])", "'", name or "")
            for name in (result.test, result.system, result.baseline)
        ]
        numbers = [
            number
            for score in result.scores.values()
            for number in (
                score.mean,
                score.spread,
                score.difference,
                *(score.interval or (None, None)),
                score.p,
            )
        ]
        writer.writerow(
            [*names, *numbers, result.exact_matches, *map(result.published.get, titles)]
        )
    return out.getvalue().removesuffix("\n")
