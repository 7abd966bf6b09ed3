"""Blind judgments of two outputs by people, as in Collins, Koehn and Kučerová (2005).

A judge's file has a header that tells which outputs it is about, and then one row a sentence: its
line, a tab, and whether the second output is better, worse or equal.
"""

import hashlib
import os
import random
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from hiero.base.errors import HieroError, error_at, quote
from hiero.base.files import write_lines
from hiero.base.lines import Lines, PathLike
from hiero.training.evaluation.comparison import Outputs
from hiero.training.evaluation.metrics import sign_p

BETTER, EQUAL, WORSE = VERDICTS = ("better", "equal", "worse")
_HEADER = "hiero-judgments 1"
_ROW = re.compile(rf"(\d{{1,9}})[\s,;]+({'|'.join(VERDICTS)})", re.IGNORECASE | re.ASCII)

Verdicts = Mapping[int, str]  # by line, from 1


class Question(NamedTuple):
    line: int
    is_swapped: bool  # whether the second output is shown first


def sample(
    outputs: Outputs, lengths: Sequence[int], size: int, limits: range, seed: int
) -> list[Question]:
    """Draw lines where the outputs differ, and whose length is within the limits, in any order."""
    rows = enumerate(zip(*outputs.lines, lengths, strict=True), 1)
    lines = [
        line for line, (one, two, words) in rows if one.split() != two.split() and words in limits
    ]
    if not lines:
        words = f"{limits.start} to {limits.stop - 1} words"
        raise HieroError(
            f"the outputs differ in no line of {words}; see --min-words and --max-words"
        )
    # Only `random()` is promised to stay the same in every release of Python.
    draw = random.Random(seed).random
    drawn = sorted((draw(), line, draw() < 0.5) for line in lines)
    return [Question(line, is_swapped) for _, line, is_swapped in drawn[:size]]


def _header(pair: Sequence[Sequence[str]]) -> str:
    digests = (hashlib.sha256("\n".join(lines).encode()).hexdigest()[:12] for lines in pair)
    return " ".join([_HEADER, *digests])


def read_verdicts(path: PathLike, outputs: Outputs) -> dict[int, str]:
    file, verdicts = Lines(path), dict[int, str]()
    rows = [(number, text) for number, line in enumerate(file, 1) if (text := line.strip(" \t,;"))]
    (first, header), *rows = [row for row in rows if not row[1].startswith("#")] or [(1, "")]
    if not header.startswith(_HEADER):
        raise error_at(file.name, first, "this is no file of judgments; `--judge FILE` writes one")
    if header == _header(outputs.lines[::-1]) != _header(outputs.lines):
        raise error_at(
            file.name, first, "it judges these outputs in the other order; exchange them"
        )
    if header != _header(outputs.lines):
        raise error_at(file.name, first, "it judges other outputs; give those, or judge these anew")
    for number, text in rows:
        if not (match := _ROW.fullmatch(text)):
            cause = f"expected a line's number and {BETTER}, {EQUAL} or {WORSE}, not {quote(text)}"
            raise error_at(file.name, number, cause)
        if not 1 <= (line := int(match[1])) <= len(outputs.lines[0]):
            raise error_at(file.name, number, f"the outputs have no line {line}")
        if line in verdicts:
            raise error_at(file.name, number, f"line {line} is judged twice; keep one of them")
        verdicts[line] = match[2].lower()
    return verdicts


def judge(
    path: PathLike,
    outputs: Outputs,
    questions: Sequence[Question],
    ask: Callable[[int, int, tuple[str, str]], int | None],
) -> None:
    """Put the questions that a judge's file lacks, and save each answer at once.

    `ask` gets a question's number, its line and the two translations. It returns 1 or 2 for the
    better one, 0 if they are equal, or None to stop.
    """
    has_begun = os.path.exists(path) and os.path.getsize(path)
    verdicts = read_verdicts(path, outputs) if has_begun else {}

    def save() -> None:
        rows = (f"{line}\t{verdict}" for line, verdict in verdicts.items())
        write_lines(path, [_header(outputs.lines), *rows])

    save()  # a fault of the path must show before anyone works
    for number, (line, is_swapped) in enumerate(questions, 1):
        if line in verdicts:
            continue
        first, second = (lines[line - 1] for lines in outputs.lines)
        if (
            answer := ask(number, line, (second, first) if is_swapped else (first, second))
        ) is None:
            return
        verdicts[line] = EQUAL if answer == 0 else BETTER if (answer == 2) != is_swapped else WORSE
        save()


class Tally(NamedTuple):
    judge: str
    counts: tuple[int, ...]  # of each of VERDICTS
    p: float  # of the sign test, which leaves out the ties


class Agreement(NamedTuple):
    judges: tuple[str, str]
    sentences: int  # that both have judged
    share: float
    kappa: float | None  # Cohen's; None if both gave one verdict throughout


def tally(name: str, verdicts: Verdicts) -> Tally:
    counts = Counter(verdicts.values())
    return Tally(
        name, tuple(counts[one] for one in VERDICTS), sign_p(counts[BETTER], counts[WORSE])
    )


def agreements(judges: Mapping[str, Verdicts]) -> Iterator[Agreement]:
    for (name, own), (other_name, other) in combinations(judges.items(), 2):
        if not (lines := own.keys() & other.keys()):
            continue
        share = sum(own[line] == other[line] for line in lines) / len(lines)
        first, second = (Counter(verdicts[line] for line in lines) for verdicts in (own, other))
        chance = sum(first[one] * second[one] for one in VERDICTS) / len(lines) ** 2
        kappa = (share - chance) / (1 - chance) if chance < 1 else None
        yield Agreement((name, other_name), len(lines), share, kappa)
