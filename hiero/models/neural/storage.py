"""A network's file: plain arrays in numpy's npz format. See docs/formats.md."""

import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hiero.base.errors import HieroError
from hiero.base.files import atomic_file
from hiero.base.jit import Array
from hiero.models.neural.attention import HEAD_WIDTH
from hiero.models.neural.network import Sizes, shapes
from hiero.models.neural.subwords import Subwords

# What numpy, zipfile and SentencePiece raise for a file that is not as it was written.
DAMAGE = (
    OSError, EOFError, ValueError, KeyError, TypeError, IndexError, RuntimeError, MemoryError,
    SyntaxError, zipfile.BadZipFile, zlib.error,
)  # fmt: skip


class StoredNetwork(NamedTuple):
    source: Subwords
    target: Subwords
    matrices: Mapping[str, Array]


def write_arrays(path: Path, arrays: Mapping[str, Any]) -> None:
    with atomic_file(path) as file:
        np.savez(file, **arrays)


def read_arrays(path: Path) -> dict[str, Array]:
    """Read an npz file, after testing its checksums. Raises one of DAMAGE."""
    with zipfile.ZipFile(path) as archive:
        if name := archive.testzip():
            raise ValueError(f"{name} has changed")
        return {
            name.removesuffix(".npy"): np.lib.format.read_array(archive.open(name))
            for name in archive.namelist()
        }


def write_network(path: Path, network: StoredNetwork) -> None:
    arrays = {name: matrix.astype(np.float16) for name, matrix in network.matrices.items()}
    for side, subwords in (("source", network.source), ("target", network.target)):
        arrays |= {f"{side}.pieces": subwords.model, f"{side}.ids": subwords.ids}
    write_arrays(path, arrays)


def checked_matrices(
    arrays: Mapping[str, Array], wanted: Mapping[str, tuple[int, int]]
) -> dict[str, Array]:
    """Pick out the matrices of some shapes. Raises one of DAMAGE."""
    matrices = {name: np.ascontiguousarray(arrays[name], np.float32) for name in wanted}
    for name, shape in wanted.items():
        if matrices[name].shape != shape or not np.isfinite(matrices[name]).all():
            raise ValueError(f"{name} has the wrong shape or values")
    return matrices


def _checked(arrays: Mapping[str, Array]) -> StoredNetwork:
    source, target = (
        Subwords(arrays[f"{side}.pieces"], arrays[f"{side}.ids"]) for side in ("source", "target")
    )
    width = arrays["target.embeddings"].shape[1]
    if not width or width % HEAD_WIDTH:
        raise ValueError(f"its width is {width}")
    matrices = checked_matrices(arrays, shapes(Sizes(width, source.size, target.size)))
    return StoredNetwork(source, target, matrices)


def read_network(path: Path) -> StoredNetwork:
    try:
        return _checked(read_arrays(path))
    except DAMAGE as error:
        cause = (
            f"is cut short or damaged ({str(error).splitlines()[0] if str(error) else 'no data'})"
        )
        mend = "copy it again, train again with `hiero train`, or translate with --fast"
        raise HieroError(f"{path} {cause}; {mend}") from None
