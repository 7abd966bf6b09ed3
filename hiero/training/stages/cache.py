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
from hiero.base.checksums import Checksum, checksum_of, damage_of
from hiero.base.errors import HieroError, log
from hiero.base.files import remove, scratch_path
from hiero.base.lines import name_of
from hiero.base.progress import heartbeat

_FACTS, _CHECKSUMS = "stage.json", "checksums.json"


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


def _write_record(folder: Path, facts: dict[str, Any], seconds: float) -> None:
    (folder / _FACTS).write_text(json.dumps({"facts": facts, "seconds": seconds}))
    checksums = {path.name: checksum_of(path) for path in folder.iterdir()}
    (folder / _CHECKSUMS).write_text(json.dumps(checksums))


def _is_whole(folder: Path) -> bool:
    """Whether a stage is finished, and none of its files has been lost or damaged since."""
    try:
        checksums = json.loads((folder / _CHECKSUMS).read_bytes())
        damage = (damage_of(folder / name, Checksum(*one)) for name, one in checksums.items())
        return _FACTS in checksums and not any(damage)
    except (OSError, ValueError, TypeError, AttributeError):
        return False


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
        if not (cached := folder in self.timings or _is_whole(folder)):
            is_damaged = (folder / _CHECKSUMS).exists()
            log.info("stage: %s%s", name, ", whose cached files are damaged" * is_damaged)
            start = time.perf_counter()
            with scratch_path(self.root, folder) as unfinished, heartbeat(name):
                unfinished.mkdir()
                _write_record(unfinished, make(unfinished) or {}, time.perf_counter() - start)
                remove(folder)
                unfinished.rename(folder)
            self._tidy()
        record = json.loads((folder / _FACTS).read_bytes())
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
