"""Writing an estimated model as ARPA text."""

from typing import BinaryIO

import numpy as np

from hiero.models.lm.ngrams import Estimate

_BLOCK = 1 << 16


def write_arpa(model: Estimate, file: BinaryIO) -> None:
    sizes = [f"ngram {n}={len(level.probabilities)}\n" for n, level in enumerate(model.levels, 1)]
    file.write(f"\\data\\\n{''.join(sizes)}".encode())
    vocabulary = np.array(model.vocabulary, object)
    for length, level in enumerate(model.levels, 1):
        file.write(f"\n\\{length}-grams:\n".encode())
        has_backoff = length < len(model.levels)
        line = "%.8g\t" + " ".join(["%s"] * length) + "\t%.8g" * has_backoff + "\n"
        for start in range(0, len(level.probabilities), _BLOCK):
            rows = shorter = np.arange(start, min(start + _BLOCK, len(level.probabilities)))
            columns = [level.backoffs[rows].tolist()] if has_backoff else []
            for ngrams, _, _ in reversed(model.levels[:length]):
                columns.insert(0, vocabulary[ngrams.words[shorter]].tolist())
                shorter = ngrams.contexts[shorter]
            entries = zip(level.probabilities[rows].tolist(), *columns, strict=True)
            file.write("".join([line % entry for entry in entries]).encode())
    file.write(b"\n\\end\\\n")
