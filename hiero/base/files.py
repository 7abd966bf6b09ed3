"""Writing files so that a kill, Ctrl-C or a full disk never leaves a half-written one in place."""

import bz2
import gzip
import lzma
import os
import re
import shutil
import socket
import tempfile
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, BinaryIO

from hiero.base.errors import HieroError, StorageError
from hiero.base.lines import READ_FAULTS, Lines, PathLike
from hiero.base.operating_system import is_running, replace_file

_unfinished: dict[str, Path] = {}  # by name
_PREFIX = f".hiero-unfinished-{socket.gethostname()}-"


def remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        with suppress(OSError):
            path.unlink()


def remove_unfinished() -> None:
    """Delete this process's scratch files, for a caller that is about to exit abruptly."""
    for path in list(_unfinished.values()):
        remove(path)


def _remove_orphans(folder: Path) -> None:
    """Delete the scratch files of killed processes, and our own that were in use at their end."""
    for path in folder.glob(".hiero-unfinished-*"):
        if match := re.fullmatch(re.escape(_PREFIX) + r"(\d+)-\w+", path.name):
            is_own = int(match[1]) == os.getpid()
            if not (path.name in _unfinished if is_own else is_running(int(match[1]))):
                remove(path)


@contextmanager
def scratch_path(folder: Path, purpose: object) -> Iterator[Path]:
    """A new name in `folder`. Whatever has that name at the end is deleted."""
    path = folder / f"{_PREFIX}{os.getpid()}-{uuid.uuid4().hex[:8]}"
    _unfinished[path.name] = path
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _remove_orphans(folder)
        yield path
    except OSError as error:
        cause = error.strerror or error
        raise StorageError(f"cannot write {purpose}: {cause}; nothing was overwritten") from None
    finally:
        remove(path)
        del _unfinished[path.name]


@contextmanager
def atomic_file(path: PathLike) -> Iterator[BinaryIO]:
    """A file that takes the place of `path`, and its permissions, once it is whole and on disk."""
    final = Path(os.path.realpath(path))
    with scratch_path(final.parent, path) as temporary, scratch_path(final.parent, path) as aside:
        with temporary.open("wb") as file:
            with suppress(OSError):  # there may be no old file, or a disk without permissions
                shutil.copymode(final, temporary)
            yield file
            file.flush()
            os.fsync(file.fileno())
        replace_file(temporary, final, aside)


@contextmanager
def temporary_path(purpose: object) -> Iterator[Path]:
    """A private name in the system's temporary folder, for a file that a library opens itself."""
    root = Path(tempfile.gettempdir())
    with scratch_path(root, f"{purpose} in {root} (TMPDIR names another folder)") as folder:
        folder.mkdir(0o700)
        yield folder / "file"


@contextmanager
def text_output(path: PathLike) -> Iterator[BinaryIO]:
    """An `atomic_file` that is compressed if its name ends in .gz, .bz2 or .xz."""
    packers: dict[str, Any] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
    packer = packers.get(Path(path).suffix)
    with atomic_file(path) as file, packer(file, "wb") if packer else nullcontext(file) as stream:
        yield stream


def write_lines(path: PathLike, lines: Iterable[str]) -> None:
    with text_output(path) as file:
        file.writelines(f"{line}\n".encode() for line in lines)


def first_bytes(path: PathLike, count: int) -> bytes:
    """The start of a regular file. Anything else gives none, since a pipe can be read only once."""
    if not os.path.isfile(path):
        return b""
    try:
        with open(path, "rb") as file:
            return file.read(count)
    except OSError as error:
        raise HieroError(f"cannot read {path}: {error.strerror}") from None


def compressed_start(path: PathLike) -> bytes:
    """The first bytes of a regular file, decompressed if it is compressed."""
    try:
        return next(Lines(path).raw_blocks(), b"")[:4096] if os.path.isfile(path) else b""
    except READ_FAULTS:
        return first_bytes(path, 4096)


def refuse_to_overwrite(path: PathLike, kind: str, recognise: Callable[[bytes], object]) -> None:
    """Allow only a new path, an empty file, or a file whose start shows that it is of this kind."""
    if os.path.exists(path):
        start = compressed_start(path)
        if not os.path.isfile(path) or (start and not recognise(start)):
            raise HieroError(
                f"{path} holds something other than {kind}; nothing was overwritten. "
                "Choose another output path"
            )


@contextmanager
def owned_folder(path: PathLike, kind: str) -> Iterator[Path]:
    """A folder that is new, empty or made for this `kind` before, locked against other runs."""
    import filelock

    folder = Path(path)
    marker = folder / f".hiero-{kind}"
    if folder.exists() and not marker.exists():
        # A copy may have dropped hidden files; the manifest then tells.
        has_parts = (folder / "parts").is_dir() or (folder / "stages").is_dir()
        ours = has_parts and (folder / f"{kind}.json").exists()
        if not ours and (not folder.is_dir() or any(folder.iterdir())):
            raise HieroError(
                f"{folder} holds something other than a hiero {kind}; nothing was overwritten. "
                "Choose another output folder"
            )
    lock = filelock.FileLock(folder / ".lock", timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        marker.touch()
        lock.acquire()
    except filelock.Timeout:
        cause = f"another run is using {folder}; wait for it, or choose another output folder"
        raise HieroError(cause) from None
    except OSError as error:
        raise HieroError(f"cannot write {folder}: {error.strerror}") from None
    try:
        yield folder
    finally:
        lock.release()
