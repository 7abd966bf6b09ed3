"""A cache of finished stages, each a folder named after a hash of its inputs and settings."""

import dataclasses
import hashlib
import json
import os
import re
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from hiero import __version__
from hiero.base.errors import HieroError, log
from hiero.base.files import remove, scratch_path
from hiero.base.lines import name_of

_RECORD = "stage.json"


class Stage(NamedTuple):
    folder: Path
    facts: dict[str, Any]  # what its maker returned

    def optional(self, name: str) -> Path | None:
        """A file that the stage writes only for some inputs."""
        return self.folder / name if (self.folder / name).exists() else None


class Timing(NamedTuple):
    name: str
    seconds: float
    cached: bool


def _sizes(folder: Path) -> dict[str, int]:
    return {path.name: path.stat().st_size for path in folder.iterdir() if path.name != _RECORD}


def _finished(folder: Path) -> dict[str, Any] | None:
    """A stage's record, unless its files have been lost or cut since."""
    try:
        record: dict[str, Any] = json.loads((folder / _RECORD).read_bytes())
        return record if record["sizes"].items() <= _sizes(folder).items() else None
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None


class StageCache:
    """Runs or finds stages. A stage's folder appears whole or not at all, and never changes."""

    def __init__(self, root: Path, tidy: Callable[[], None] = lambda: None) -> None:
        """`tidy` is called after each stage, to let go of what it left in memory."""
        self.root, self._tidy = root / "stages", tidy
        self.timings: dict[Path, Timing] = {}
        self._digests: dict[str, str] = {}
        self._copies: dict[str, str] = {}

    def rereadable(self, path: str) -> str:
        """The path itself, or for a pipe, that of a copy of what it held."""
        if path not in self._copies and (path == "-" or not os.path.isfile(path)):
            try:
                stream = open(0 if path == "-" else path, "rb", closefd=path != "-")  # noqa: SIM115
            except OSError as error:
                raise HieroError(f"cannot read {name_of(path)}: {error.strerror}") from None
            with stream, scratch_path(self.root, self.root) as unfinished:
                with unfinished.open("wb") as copy:
                    shutil.copyfileobj(stream, copy)
                self._copies[path] = str(
                    unfinished.replace(self.root / f"pipe-{len(self._copies) + 1}")
                )
        return self._copies.get(path, path)

    def _digest(self, path: str | Path | None) -> str | None:
        if path is not None and str(path) not in self._digests:
            with open(path, "rb") as file:
                self._digests[str(path)] = hashlib.file_digest(file, "sha256").hexdigest()
        return None if path is None else self._digests[str(path)]

    def digests(self, *paths: str | Path | None) -> list[str | None]:
        return list(map(self._digest, paths))

    def _folder(self, name: str, inputs: object) -> Path:
        key = json.dumps([__version__, inputs], default=dataclasses.asdict, sort_keys=True)
        return self.root / f"{name}-{hashlib.sha256(key.encode()).hexdigest()[:16]}"

    def checkpoint(self, name: str, inputs: object) -> Path:
        """A file in which a long stage can keep its progress. It goes when the stage is done."""
        return self._folder(name, inputs).with_suffix(".checkpoint")

    def run(
        self, name: str, inputs: object, make: Callable[[Path], dict[str, Any] | None]
    ) -> Stage:
        """Find a stage, or let `make` fill its folder. `inputs` are all that it depends on."""
        folder = self._folder(name, inputs)
        record = _finished(folder)
        cached = record is not None
        if record is None:
            log.info("stage: %s", name)
            start = time.perf_counter()
            with scratch_path(self.root, folder) as unfinished:
                unfinished.mkdir()
                facts = make(unfinished) or {}
                record = {
                    "facts": facts,
                    "sizes": _sizes(unfinished),
                    "seconds": time.perf_counter() - start,
                }
                (unfinished / _RECORD).write_text(json.dumps(record))
                remove(folder)
                unfinished.rename(folder)
            self._tidy()
        remove(self.checkpoint(name, inputs))
        self.timings.setdefault(folder, Timing(name, record["seconds"], cached))
        return Stage(folder, record["facts"])

    @contextmanager
    def naming_pipes(self) -> Iterator[None]:
        """Errors name a pipe as the user gave it, not its copy."""
        try:
            yield
        except HieroError as error:
            message = str(error)
            for path, copy in reversed(self._copies.items()):
                message = message.replace(copy, name_of(path))
            raise HieroError(message) from None

    def holds_input(self, path: Path) -> bool:
        """Whether this run has read that file, or one in that folder."""
        return any(Path(read).resolve().is_relative_to(path.resolve()) for read in self._digests)

    def remove_unused(self) -> None:
        """Stages stay if this run used them, or was given one of their files as an input."""
        for path in self.root.iterdir():
            is_ours = re.fullmatch(r"[a-z]+-[0-9a-f]{16}(\.checkpoint)?|pipe-\d+", path.name)
            if is_ours and path not in self.timings and not self.holds_input(path):
                remove(path)
