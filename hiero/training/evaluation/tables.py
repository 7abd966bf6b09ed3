"""The table of results as text, Markdown, LaTeX and CSV. Names stay text in each."""

import csv
import io
import re
from collections.abc import Callable, Sequence

from tabulate import tabulate

from hiero.training.evaluation.results import METRICS, Result, Score


def _cells(score: Score) -> list[str]:
    value = f"{score.mean:.2f} ± {score.spread:.2f}"
    return (
        [value, "", ""]
        if score.p is None
        else [value, f"{score.difference:+.2f}", f"{score.p:.3f}"]
    )


def table(results: Sequence[Result]) -> tuple[list[str], list[list[str]]]:
    """The header and the rows. Columns that would say the same in every row are left out."""
    header = ["test", "system", "against", "BLEU", "diff", "p", "TER", "diff", "p", "exact matches"]
    rows = [
        [
            result.test,
            result.system,
            result.baseline or "",
            *_cells(result.bleu),
            *_cells(result.ter),
            "off" if result.exact_matches is None else str(result.exact_matches),
        ]
        for result in results
    ]
    baselines = {result.baseline for result in results} - {None}
    hidden = {0} if len({result.test for result in results}) == 1 else set()
    hidden |= {2} if len(baselines) < 2 else set()
    hidden |= set() if baselines else {4, 5, 7, 8}
    hidden |= {9} if all(result.exact_matches is None for result in results) else set()
    header, *rows = (
        [cell for at, cell in enumerate(row) if at not in hidden] for row in [header, *rows]
    )
    return header, rows


def _format(results: Sequence[Result], style: str, escape: Callable[[str], str] = str) -> str:
    header, rows = table(results)
    cells = [[escape(" ".join(cell.split())) for cell in row] for row in rows]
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
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(
        [
            "test",
            "system",
            "baseline",
            *(f"{metric}_{name}" for metric in METRICS for name in fields),
            "exact_matches",
        ]
    )
    for result in results:
        names = [
            re.sub(r"^(?=\s*[=+\-@])", "'", name or "")
            for name in (result.test, result.system, result.baseline)
        ]
        numbers = [
            number
            for score in (result.bleu, result.ter)
            for number in (
                score.mean,
                score.spread,
                score.difference,
                *(score.interval or (None, None)),
                score.p,
            )
        ]
        writer.writerow([*names, *numbers, result.exact_matches])
    return out.getvalue().removesuffix("\n")
