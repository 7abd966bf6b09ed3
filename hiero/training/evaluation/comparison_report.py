"""A comparison of two outputs as text, or as one HTML page."""

from collections.abc import Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from itertools import zip_longest
from typing import NamedTuple

import regex
from tabulate import tabulate

from hiero.base.pages import render
from hiero.training.evaluation.comparison import Comparison, NgramChange
from hiero.training.evaluation.judgments import VERDICTS, Verdicts, agreements, tally
from hiero.training.evaluation.metrics import TITLES, formatted
from hiero.training.evaluation.results import SAMPLES

# What is marked as one: a word, or a letter of a script without spaces.
_PIECE = regex.compile(r"\s+|(?:(?![\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}])\w)+|\X")


class _Table(NamedTuple):
    title: str
    note: str
    header: Sequence[str]
    rows: list[list[str]]


def _scores(comparison: Comparison) -> _Table:
    rows = []
    for metric, (first, second) in comparison.scores.items():
        assert second.difference is not None and second.interval
        means = (formatted(metric, score.mean) for score in (first, second))
        gain, low, high = (
            formatted(metric, one, "+") for one in (second.difference, *second.interval)
        )
        rows.append([TITLES[metric], *means, gain, f"{low} to {high}", f"{second.p:.3f}"])
    lines = len(comparison.outputs.lines[0])
    note = (
        f"Intervals and p are from {SAMPLES} paired bootstrap samples. The outputs differ in "
        f"{comparison.different} of {lines} lines. By BLEU, B wins {comparison.wins} and loses "
        f"{comparison.losses}: p = {comparison.sign_p:.4f} in the sign test."
    )
    return _Table("Scores", note, ["", "A", "B", "B - A", "95% interval", "p"], rows)


def _lengths(comparison: Comparison) -> _Table:
    rows = [
        [words, str(sentences), f"{first:.2f}", f"{second:.2f}", f"{second - first:+.2f}"]
        for words, sentences, (first, second) in comparison.bands
    ]
    note = "Words are those of the reference."
    return _Table("BLEU by length", note, ["words", "lines", "A", "B", "B - A"], rows)


def _ngram_cells(change: NgramChange | None) -> list[str]:
    return [change.ngram, *map(str, change.matches)] if change else [""] * 3


def _ngrams(comparison: Comparison) -> _Table:
    rows = [
        [str(order), *_ngram_cells(of_first), *_ngram_cells(of_second)]
        for order, gains in enumerate(comparison.ngrams, 1)
        for of_first, of_second in zip_longest(*gains)
    ]
    note = "How often each output has an n-gram where a reference has it too."
    header = ["n", "more in A", "A", "B", "more in B", "A", "B"]
    return _Table("N-grams that differ most", note, header, rows)


def _judgments(judges: Mapping[str, Verdicts]) -> Iterator[_Table]:
    rows = []
    for name, counts, p in map(tally, judges, judges.values()):
        shares = (f"{count} ({count / max(sum(counts), 1):.0%})" for count in counts)
        rows.append([name, str(sum(counts)), *shares, f"{p:.4f}"])
    note = "Whether B is better than A. The sign test leaves out the ties."
    yield _Table("Judgments", note, ["judge", "lines", *VERDICTS, "p"], rows)
    rows = [
        [*names, str(lines), f"{share:.0%}", "" if kappa is None else f"{kappa:.2f}"]
        for names, lines, share, kappa in agreements(judges)
    ]
    note = "On the lines that both have judged. Cohen's kappa is 0 for chance, and 1 at most."
    yield _Table("Agreement", note, ["judge", "and judge", "lines", "same", "kappa"], rows)


def _tables(comparison: Comparison, judges: Mapping[str, Verdicts]) -> list[_Table]:
    tables = [_scores(comparison), *_judgments(judges), _lengths(comparison), _ngrams(comparison)]
    return [table for table in tables if table.rows]


def _signatures(comparison: Comparison) -> list[str]:
    return [f"{TITLES[metric]}: {text}" for metric, text in comparison.signatures.items()]


def as_text(comparison: Comparison, judges: Mapping[str, Verdicts]) -> str:
    lines = [
        f"{letter}: {name}" for letter, name in zip("AB", comparison.outputs.names, strict=True)
    ]
    for title, note, header, rows in _tables(comparison, judges):
        lines += ["", title, note, "", tabulate(rows, header, disable_numparse=True)]
    if comparison.changes:
        lines += ["", "Sentences that differ most", "With what B's line alone changes in A's BLEU."]
    for change in comparison.changes:
        texts = {"source": change.source, "reference": change.reference}
        texts = {name: text for name, text in texts.items() if text}
        lines += ["", f"line {change.line}: {change.effect:+.3f}"]
        shown = texts | {"A": change.baseline, "B": change.system}
        lines += [f"  {name:<10} {text}" for name, text in shown.items()]
    return "\n".join([*lines, "", *_signatures(comparison)])


def _marked(line: str, other: str) -> list[tuple[str, bool]]:
    """Cut a line into runs, and tell for each whether the other line lacks it."""
    own = _PIECE.findall(line)
    steps = SequenceMatcher(None, own, _PIECE.findall(other), autojunk=False).get_opcodes()
    return [
        ("".join(own[start:end]), kind != "equal") for kind, start, end, *_ in steps if start < end
    ]


def as_html(comparison: Comparison, judges: Mapping[str, Verdicts]) -> str:
    return render(
        "hiero.training.evaluation",
        "comparison.html",
        names=comparison.outputs.names,
        tables=_tables(comparison, judges),
        changes=comparison.changes,
        marked=_marked,
        signatures=_signatures(comparison),
    )
