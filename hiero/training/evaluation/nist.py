"""The NIST score (Doddington 2002) as `mteval-v13a` computes it, in the form of a sacrebleu metric.

Each n-gram that matches counts with its *information*: how surprising its last word is after the
others, in all the references together. So a sentence's statistics depend on the whole test set.
"""

import math
import string
from collections import Counter
from collections.abc import Callable, Sequence
from functools import reduce
from operator import or_
from typing import Any

from sacrebleu.metrics.base import Metric, Score, Signature

_ORDER = 5
_BREVITY = math.log(0.5) / math.log(1.5) ** 2  # two thirds of the length get half the score
_ASCII_LOWER = str.maketrans(string.ascii_uppercase, string.ascii_lowercase)  # as mteval lowercases

Ngram = tuple[str, ...]


def ngram_counts(words: Sequence[str], longest: int) -> Counter[Ngram]:
    return Counter(
        tuple(words[start : start + order])
        for order in range(1, longest + 1)
        for start in range(len(words) - order + 1)
    )


class _NistSignature(Signature):  # type: ignore[misc]
    def __init__(self, settings: dict[str, Any]) -> None:
        super().__init__(settings)
        case = "lc" if settings["lowercase"] else "mixed"
        self.info.update(case=case, tok=settings["tokenizer"].signature())


class Nist(Metric):  # type: ignore[misc]
    """Statistics are the information and the n-grams of each order, and the references' length."""

    _SIGNATURE_TYPE = _NistSignature

    def __init__(
        self, references: Sequence[Sequence[str]], tokenizer: Callable[[str], str], lowercase: bool
    ) -> None:
        super().__init__()
        self.tokenizer, self.lowercase, self._counts = tokenizer, lowercase, Counter[Ngram]()
        self._ref_cache = self._cache_references(references)

    def _preprocess_segment(self, line: str) -> str:
        tokens = self.tokenizer(line.rstrip())
        return tokens.translate(_ASCII_LOWER) if self.lowercase else tokens

    def _extract_reference_info(self, references: Sequence[str]) -> dict[str, Any]:
        sentences = [reference.split() for reference in references]
        counts, length = [ngram_counts(one, _ORDER) for one in sentences], sum(map(len, sentences))
        for own in counts:
            self._counts.update(own)
        self._counts[()] += length
        return {"ngrams": reduce(or_, counts), "length": length / len(sentences)}

    def _information(self, ngram: Ngram) -> float:
        history = () if ngram[:-1] == ("0",) else ngram[:-1]  # to mteval's Perl, "0" is no history
        return math.log2(self._counts[history] / self._counts[ngram])

    def _compute_segment_statistics(self, line: str, reference: dict[str, Any]) -> list[float]:
        words, information = line.split(), [0.0] * _ORDER
        for ngram, count in (ngram_counts(words, _ORDER) & reference["ngrams"]).items():
            information[len(ngram) - 1] += count * self._information(ngram)
        totals = [max(len(words) - order, 0) for order in range(_ORDER)]
        return [*information, *totals, reference["length"]]

    def _compute_score_from_stats(self, statistics: Sequence[float]) -> Score:
        information, totals, length = statistics[:_ORDER], statistics[_ORDER:-1], statistics[-1]
        if not (totals[0] and length):
            return Score("NIST", 0.0)
        brevity = math.exp(_BREVITY * math.log(min(totals[0] / length, 1)) ** 2)
        means = (own / max(total, 1) for own, total in zip(information, totals, strict=True))
        return Score("NIST", float(brevity * sum(means)))

    def _aggregate_and_compute(self, rows: Sequence[Sequence[float]]) -> Score:
        return self._compute_score_from_stats(list(map(sum, zip(*rows, strict=True))))
