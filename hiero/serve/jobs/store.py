"""Jobs on disk: a folder for each, with its file as it came and its rows. See docs/formats.md."""

import json
import re
import sqlite3
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import platformdirs
from werkzeug.exceptions import NotFound

from hiero.base.errors import StorageError
from hiero.base.files import atomic_file, remove, scratch_path
from hiero.base.lines import PathLike
from hiero.base.operating_system import sync_folder
from hiero.serve.jobs.rows import JobInfo, Row

FORMAT = 3
SOURCE, _ROWS = "source", "rows.sqlite"
_ID = re.compile("[0-9a-f]{16,64}")
# A row's `stamp` tells when it last changed. The later columns only repeat its data, to search by.
_TABLES = f"""
    CREATE TABLE job (data TEXT NOT NULL);
    CREATE TABLE rows (number INTEGER PRIMARY KEY, data TEXT NOT NULL, stamp INTEGER NOT NULL,
        edition TEXT NOT NULL, has_text INTEGER NOT NULL,
        is_untouched INTEGER NOT NULL, is_reviewed INTEGER NOT NULL);
    CREATE INDEX by_stamp ON rows (stamp);
    PRAGMA user_version = {FORMAT};
"""


def _write(database: sqlite3.Connection, rows: Iterable[Row]) -> None:
    (stamp,) = database.execute("SELECT 1 + coalesce(max(stamp), 0) FROM rows").fetchone()
    values = (
        (
            row.number,
            json.dumps(vars(row)),
            stamp,
            row.edition,
            row.text is not None,
            row.is_untouched,
            row.is_reviewed,
        )
        for row in rows
    )
    database.executemany("REPLACE INTO rows VALUES (?, ?, ?, ?, ?, ?, ?)", values)


def _read(database: sqlite3.Connection, condition: str, *values: object) -> list[Row]:
    found = database.execute(f"SELECT data FROM rows WHERE {condition}", values)
    return [Row(**json.loads(data)) for (data,) in found]


class JobStore:
    """Safe to share between threads, and between servers."""

    def __init__(self, folder: PathLike | None) -> None:
        self.folder = Path(
            folder or Path(platformdirs.user_data_dir("hiero-mt", False), "jobs")
        ).absolute()
        self._failure = ""  # of the last write
        self._making = threading.Lock()

    def check(self) -> None:
        if self._failure:
            raise StorageError(self._failure)

    def _folder_of(self, job: str) -> Path:
        if not _ID.fullmatch(job):
            raise NotFound("a job's name is 16 to 64 hexadecimal digits")
        return self.folder / job

    def has(self, job: str) -> bool:
        return (self._folder_of(job) / _ROWS).is_file()

    def source_of(self, job: str) -> Path:
        return self._folder_of(job) / SOURCE

    @contextmanager
    def _opened(self, job: str, writes: bool = False) -> Iterator[sqlite3.Connection]:
        """Open a job for one transaction."""
        path = self._folder_of(job) / _ROWS
        gone = NotFound(f"there is no such job in {self.folder}; it may have been deleted")
        try:
            with (
                closing(sqlite3.connect(f"{path.as_uri()}?mode=rw", 30, uri=True)) as database,
                database,
            ):
                database.execute("BEGIN IMMEDIATE" if writes else "BEGIN")
                if database.execute("PRAGMA user_version").fetchone()[0] > FORMAT:
                    raise StorageError(f"{path} is newer than this hiero-mt; upgrade hiero-mt")
                yield database
        except (sqlite3.Error, json.JSONDecodeError) as error:
            if not self.has(job):
                raise gone from None
            message = f"cannot {'write' if writes else 'read'} {path}: {error}"
            self._failure = message if writes else self._failure
            raise StorageError(message) from None
        self._failure = "" if writes else self._failure

    def create(
        self, job: str, data: bytes, make: Callable[[Path], tuple[JobInfo, list[Row]]]
    ) -> None:
        """Store a file, and what `make` finds in it; or nothing. A job that exists stays."""
        final = self._folder_of(job)
        try:
            self.folder.mkdir(0o700, parents=True, exist_ok=True)
            with scratch_path(self.folder, final) as folder:
                folder.mkdir()
                with atomic_file(folder / SOURCE) as file:
                    file.write(data)
                info, rows = make(folder / SOURCE)
                with closing(sqlite3.connect(folder / _ROWS)) as database, database:
                    database.executescript(_TABLES)
                    database.execute("INSERT INTO job VALUES (?)", [json.dumps(info._asdict())])
                    _write(database, rows)
                with self._making:
                    if not self.has(job):
                        folder.rename(final)
        except (OSError, sqlite3.Error, StorageError) as error:
            self._failure = (
                f"cannot keep a job in {self.folder} ({error}); --jobs names another folder"
            )
            raise StorageError(self._failure) from None
        sync_folder(self.folder)
        self._failure = ""

    def delete(self, job: str) -> None:
        remove(folder := self._folder_of(job))
        if folder.exists():
            raise StorageError(f"cannot delete {folder}")

    def info(self, job: str) -> JobInfo:
        with self._opened(job) as database:
            return JobInfo(**json.loads(database.execute("SELECT data FROM job").fetchone()[0]))

    def summaries(self) -> list[dict[str, Any]]:
        """Describe all jobs, the newest first. One that cannot be read is listed with the cause."""
        found = []
        for job in (
            path.parent.name
            for path in self.folder.glob(f"*/{_ROWS}")
            if _ID.fullmatch(path.parent.name)
        ):
            try:
                with self._opened(job) as database:
                    rows, saved = database.execute(
                        "SELECT count(*), total(is_reviewed) FROM rows"
                    ).fetchone()
                info, first = self.info(job), self.row(job, 0).source[:80]
                title = first if info.is_pasted else info.name
                found.append(
                    {
                        "id": job,
                        "title": title,
                        "created": info.created,
                        "rows": rows,
                        "saved": int(saved),
                    }
                )
            except (StorageError, NotFound) as error:
                found.append({"id": job, "title": str(error), "created": "", "rows": 0, "saved": 0})
        return sorted(found, key=lambda one: str(one["created"]), reverse=True)

    def rows_since(self, job: str, stamp: int) -> tuple[list[Row], int]:
        """List the rows that have changed after a stamp, and tell the latest stamp."""
        with self._opened(job) as database:
            latest = database.execute("SELECT max(stamp) FROM rows").fetchone()[0]
            return _read(database, "stamp > ? ORDER BY +number", stamp), latest

    def row(self, job: str, number: int) -> Row:
        with self._opened(job) as database:
            if not (0 <= number < 2**62 and (found := _read(database, "number = ?", number))):
                raise NotFound(f"the job has no row {number}")
            return found[0]

    def to_draft(self, job: str, edition: str | None, start: int, count: int) -> list[Row]:
        """List rows without a text, or untouched and not of this `edition`, from a number on."""
        wanted = (
            "NOT has_text OR (is_untouched AND edition != ?) ORDER BY number < ?, number LIMIT ?"
        )
        with self._opened(job) as database:
            return _read(database, wanted, edition, start, count)

    def change(self, job: str, numbers: Iterable[int], changed: Callable[[Row], Row]) -> list[Row]:
        """Replace some rows, each as it is on disk now, with no other writer in between."""
        with self._opened(job, writes=True) as database:
            old = [row for number in numbers for row in _read(database, "number = ?", number)]
            new = list(map(changed, old))
            _write(database, (row for row, before in zip(new, old, strict=True) if row != before))
            return new
