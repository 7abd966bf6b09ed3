"""The file of a model's lessons: one line of JSON each.

Writers take turns under a lock. They append, or replace the whole file in one step. Readers need
no lock and no right to write, since they ignore a last line that is not finished: one that
has no newline, and does not parse.
"""

import os
import tempfile
import uuid
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import count
from pathlib import Path

from hiero.base.errors import HieroError, StorageError, error_at
from hiero.base.files import atomic_file
from hiero.base.operating_system import sync_folder
from hiero.base.sharing import ProcessLock
from hiero.models.lessons.lesson import AlignedLesson, forgotten_line, parse_lesson

JOURNAL = "lessons.jsonl"
_ERA = ".lessons.era"  # its content changes when the lessons are set aside
_BAD_LINE = ValueError, KeyError, TypeError, RecursionError


def _parsed(line: bytes) -> AlignedLesson | int:
    return parse_lesson(line.removeprefix(b"\xef\xbb\xbf")) if line.strip() else 0


def _finished(data: bytes) -> bytes:
    """Cut off an unfinished last line, or give a whole one its newline."""
    end = data.rfind(b"\n") + 1
    with suppress(*_BAD_LINE):
        if _parsed(data[end:]):
            return data + b"\n"
    return data[:end]


class Journal:
    """Reads and writes a model's file of lessons. Safe to share between threads."""

    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self._lock = ProcessLock()
        self._stamp: tuple[int, ...] | None = ()
        self._data = b""  # the finished lines
        self._entries: list[AlignedLesson | int] = []  # one for each
        self._lessons: list[AlignedLesson] = []
        self._era = self._present_era()

    def _present_era(self) -> bytes:
        try:
            return self.path.with_name(_ERA).read_bytes()
        except OSError:
            return b""

    def _parse(self, data: bytes, first_line: int) -> Iterator[AlignedLesson | int]:
        for number, line in enumerate(data.split(b"\n")[:-1], first_line):
            try:
                yield _parsed(line)
            except _BAD_LINE as error:
                cause = f"this lesson is damaged ({error}); delete the line, or copy the file again"
                raise StorageError(*error_at(self.path, number, cause).args) from None

    def _load(self, data: bytes) -> None:
        if self._era != self._present_era():
            return  # those are another model's
        data = _finished(data)
        is_longer = data.startswith(self._data)
        entries, done = (self._entries, len(self._data)) if is_longer else ([], 0)
        entries = entries + list(self._parse(data[done:], len(entries) + 1))
        self._data, self._entries = data, entries
        self._lessons = [entry for entry in entries if not isinstance(entry, int)]

    def lessons(self) -> list[AlignedLesson]:
        """The lessons on disk now, oldest first. An unchanged file gives the same list object."""
        with self._lock:
            try:
                status = self.path.stat()
                stamp = status.st_ino, status.st_size, status.st_mtime_ns
                if stamp != self._stamp:
                    self._load(self.path.read_bytes())
                    self._stamp = stamp
            except FileNotFoundError:
                if self._stamp is not None:
                    self._load(b"")
                    self._stamp = None
            except OSError as error:
                raise StorageError(f"cannot read {self.path}: {error.strerror}") from None
            return self._lessons

    @contextmanager
    def _writing(self) -> Iterator[None]:
        import filelock

        try:
            if not self.path.parent.is_dir():  # the lock would make it anew
                raise FileNotFoundError(2, "the model's folder is gone")
            with filelock.FileLock(self.path.with_name(".lessons.lock")), self._lock:
                if self._era != self._present_era():
                    cause = "has been trained for other languages since it was opened"
                    raise StorageError(f"{self.path.parent} {cause}; open it again to teach it")
                self._stamp = ()  # times are too coarse to trust here
                self.lessons()
                yield
        except OSError as error:
            cause = error.strerror or str(error)
            raise StorageError(
                f"cannot write {self.path}: {cause}; the earlier lessons are kept"
            ) from None

    def check_writable(self) -> None:
        """Raise what adding a lesson would, on a disk that is full or read-only."""
        with self._writing(), tempfile.TemporaryFile(dir=self.path.parent, buffering=0) as file:
            file.write(b"\n")
            if self.path.exists():
                self.path.open("ab").close()

    def _append(self, data: bytes) -> None:
        with open(self.path, "ab", buffering=0) as file:
            size = min(file.tell(), len(self._data))  # the last newline may be missing
            try:
                file.truncate(size)  # what a killed writer left
                rest = memoryview(self._data[size:] + data)
                while rest:
                    rest = rest[file.write(rest) :]
                os.fsync(file.fileno())
            except BaseException:
                with suppress(OSError):
                    file.truncate(size)
                raise
        if not self._data:
            sync_folder(self.path.parent)

    def add(self, unnumbered: Sequence[AlignedLesson]) -> list[AlignedLesson]:
        """Number the lessons, and return when they are on disk."""
        with self._writing():
            first = 1 + max(map(_number_of, self._entries), default=0)
            added = [
                entry._replace(lesson=replace(entry.lesson, number=number))
                for number, entry in enumerate(unnumbered, first)
            ]
            self._append("".join(f"{entry.to_json()}\n" for entry in added).encode())
        return added

    def forget(self, numbers: Collection[int]) -> None:
        """Take back all of these lessons, or none. Their text leaves the file."""
        with self._writing():
            if missing := sorted(set(numbers) - set(map(_number_of, self._lessons))):
                raise HieroError(
                    f"{self.path.parent} has no lesson {missing[0]}; `hiero lessons` lists them"
                )
            wanted = set(numbers)
            with atomic_file(self.path) as file:
                for entry, line in zip(self._entries, self._data.split(b"\n"), strict=False):
                    number = _number_of(entry)
                    file.write(forgotten_line(number).encode() if number in wanted else line)
                    file.write(b"\n")
            sync_folder(self.path.parent)

    def set_aside(self) -> Path | None:
        """Move the lessons to a file of their own, if there are any. Open journals stop working."""
        names = (f"lessons-set-aside-{number}.jsonl" for number in count(1))
        with self._writing():
            aside = next(path for name in names if not (path := self.path.with_name(name)).exists())
            with atomic_file(self.path.with_name(_ERA)) as file:
                file.write(uuid.uuid4().hex.encode())
            return self.path.replace(aside) if self._data else None


def _number_of(entry: AlignedLesson | int) -> int:
    return entry if isinstance(entry, int) else entry.lesson.number
