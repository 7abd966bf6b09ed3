"""Writing a translation whole or not at all, and never over a file by mistake."""

import os
from collections.abc import Iterable

from hiero.base.errors import HieroError
from hiero.base.files import text_output
from hiero.base.lines import PathLike


def require_free_output(path: PathLike, overwrite: bool, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse to replace a file without `overwrite`, since someone may have revised it.

    One of the `inputs` is not replaced even then.
    """
    if os.path.realpath(path) in map(os.path.realpath, inputs):
        raise HieroError(f"{path} is an input; nothing was overwritten. Choose another output")
    if os.path.exists(path) and not os.path.isfile(path):
        raise HieroError(f"{path} is not a regular file; nothing was written. Name an output file")
    if os.path.exists(path) and os.path.getsize(path) and not overwrite:
        raise HieroError(
            f"{path} exists; nothing was overwritten. Choose another output, or give --overwrite"
            + "; --existing completes it" * os.fspath(path).endswith((".json", ".arb", ".xml"))
        )


def write_output(path: PathLike, parts: Iterable[bytes], overwrite: bool) -> None:
    with text_output(path) as file:
        file.writelines(parts)
        require_free_output(path, overwrite)  # it may have been made since the work began
