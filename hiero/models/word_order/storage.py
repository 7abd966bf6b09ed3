"""A reordering model's file, and the open model. See docs/formats.md."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from hiero.base.errors import HieroError
from hiero.base.jit import Array
from hiero.models.array_files import packed_words, unpacked_words
from hiero.models.neural.storage import DAMAGE, checked_matrices, read_arrays, write_arrays
from hiero.models.neural.tape import Parameter
from hiero.models.word_order.clues import UNKNOWN, clues_of
from hiero.models.word_order.network import OrderNetwork, shapes
from hiero.text.trees.shapes import Shape


def write_order_model(
    path: Path, clues: Sequence[str], reads_parses: bool, matrices: Mapping[str, Array]
) -> None:
    arrays = {name: matrix.astype(np.float16) for name, matrix in matrices.items()}
    write_arrays(path, arrays | {"names": packed_words(clues), "reads_parses": reads_parses})


class OrderModel:
    def __init__(self, path: Path) -> None:
        try:
            arrays = read_arrays(path)
            names, self.reads_parses = unpacked_words(arrays["names"]), bool(arrays["reads_parses"])
            matrices = checked_matrices(arrays, shapes(len(names)))
        except DAMAGE:
            mend = "copy it again, or train again with `hiero train`"
            raise HieroError(f"{path} is a reordering model that is damaged; {mend}") from None
        self._ids = {name: number for number, name in enumerate(names)}
        self._network = OrderNetwork({name: Parameter(one) for name, one in matrices.items()})

    def _id_of(self, clue: str) -> int:
        return self._ids.get(clue, UNKNOWN)

    def scores(self, sentences: Sequence[tuple[Sequence[str], Shape]]) -> Iterator[Array]:
        """Judge all pairs of each sentence's positions, as `score_pairs` does."""
        clues = [
            clues_of(words, shape if self.reads_parses else None, self._id_of)
            for words, shape in sentences
        ]
        return self._network.scores(clues)
