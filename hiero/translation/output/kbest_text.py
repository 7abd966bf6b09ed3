"""K-best lists as text. The numbers are written by compiled code: there are many."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from hiero.base.jit import Array, allocating_kernel
from hiero.models.grammar.escaping import escape_for_kbest
from hiero.translation.output.results import KBest

_DECIMALS = 6
_WIDEST = 320  # digits of a float, with its sign and decimals
_MINUS, _POINT, _ZERO, _NEWLINE = b"-.0\n"


@allocating_kernel
def _write_lines(table: Array, always: Array, labels: Array, bounds: Array, out: Array) -> int:
    """Write each row as a line of labels and values, without zeros unless `always` has them."""
    end = 0
    for row in range(table.shape[0]):
        for column in range(table.shape[1]):
            value = table[row, column]
            if value == 0 and not always[column]:
                continue
            for at in range(bounds[column], bounds[column + 1]):
                out[end], end = labels[at], end + 1
            scaled, zeros = abs(value) * 10**_DECIMALS + 0.5, 0
            while not scaled < 1e18 and zeros < _WIDEST - 24:
                scaled, zeros = scaled / 10, zeros + 1
            digits, decimals = int(scaled), _DECIMALS - zeros
            if value < 0 and digits:
                out[end], end = _MINUS, end + 1
            while decimals > 0 and digits % 10 == 0:
                digits, decimals = digits // 10, decimals - 1
            start = end  # digits come last first, and are then turned round
            for _ in range(-decimals):
                out[end], end = _ZERO, end + 1
            while digits or decimals >= 0:
                out[end], end = _ZERO + digits % 10, end + 1
                digits, decimals = digits // 10, decimals - 1
                if decimals == 0:
                    out[end], end = _POINT, end + 1
            for at in range((end - start) // 2):
                out[start + at], out[end - 1 - at] = out[end - 1 - at], out[start + at]
        out[end], end = _NEWLINE, end + 1
    return end


class KBestWriter:
    """Moses' form lists all weighted features, as its tuners expect; cdec's all that are not 0."""

    def __init__(
        self, features: Sequence[str], weighted: Sequence[str], style: Literal["cdec", "moses"]
    ) -> None:
        is_moses = style == "moses"
        names = [name for name in features if name in weighted or not is_moses]
        self._columns = np.array([features.index(name) for name in names], int)
        labels = [f" {name}={' ' * is_moses}".encode() for name in names] + [b" ||| "]
        self._labels = np.frombuffer(b"".join(labels), np.uint8)
        self._bounds = np.cumsum([0, *map(len, labels)])
        self._always = np.array([is_moses] * len(names) + [True])

    def lines(self, number: int, kbest: KBest, texts: Sequence[str] = ()) -> str:
        """Write a list. `texts` are the finished translations, to show in place of tokens."""
        if kbest.dead_end:
            return ""
        table = np.column_stack([kbest.features[:, self._columns], kbest.scores])
        out = np.empty(len(table) * (len(self._labels) + 1) + table.size * _WIDEST, np.uint8)
        end = _write_lines(table, self._always, self._labels, self._bounds, out)
        tails = out[:end].tobytes().decode().split("\n")
        texts = texts or list(map(" ".join, kbest.word_lists))
        if any(mark in "".join(texts) for mark in "|\\"):
            texts = [" ".join(map(escape_for_kbest, text.split(" "))) for text in texts]
        head = f"{number} ||| "
        return "".join(
            [f"{head}{text} |||{tail}\n" for text, tail in zip(texts, tails, strict=False)]
        )
