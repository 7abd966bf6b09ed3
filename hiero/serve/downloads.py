"""Translated files, which wait for a while to be fetched."""

import secrets
import tempfile
import threading
import time
from typing import IO, NamedTuple

from werkzeug.exceptions import NotFound

MINUTES, _MOST_FILES = 30, 100


class _Waiting(NamedTuple):
    name: str
    file: IO[bytes]  # it has no name on disk, so nothing is left when the server ends
    until: float


class Downloads:
    """Safe to share between threads."""

    def __init__(self) -> None:
        self._lock, self._files = threading.Lock(), dict[str, _Waiting]()

    def _drop_old(self) -> None:
        for key, one in list(self._files.items()):
            if len(self._files) > _MOST_FILES or one.until < time.monotonic():
                self._files.pop(key).file.close()

    def add(self, name: str, data: bytes) -> str:
        """Keep a file, and return a key for it that cannot be guessed."""
        file, key = tempfile.TemporaryFile(), f"{secrets.token_hex(16)}.{name}"  # noqa: SIM115
        file.write(data)
        file.flush()
        with self._lock:
            self._files[key] = _Waiting(name, file, time.monotonic() + 60 * MINUTES)
            self._drop_old()
        return key

    def read(self, key: str) -> tuple[str, bytes]:
        with self._lock:
            self._drop_old()
            if key not in self._files:
                raise NotFound(
                    f"there is no such file; a translation is kept for {MINUTES} minutes"
                )
            name, file, _ = self._files[key]
            file.seek(0)
            return name, file.read()
