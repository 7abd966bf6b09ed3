"""Translating jobs' rows in the background: first those that someone is looking at."""

import threading
import time
from dataclasses import replace
from typing import NamedTuple

from werkzeug.exceptions import NotFound

from hiero.base.errors import HieroError, log
from hiero.serve.jobs.desk import Desk
from hiero.serve.jobs.rows import Row
from hiero.serve.turns import Turns

_FIRST_BATCH, _BATCH = 6, 24  # rows
_WATCHED = 10  # seconds after a page has asked, in which its drafts follow the lessons
_HAD = 0.5  # seconds of work that it counts as having had, so that short requests go first


class _Wish(NamedTuple):
    start: int  # the row to begin with
    time: float


class BackgroundDrafter:
    """Its thread lives only while there is work."""

    def __init__(self, desk: Desk, turns: Turns) -> None:
        self._desk, self._turns, self._lock = desk, turns, threading.Lock()
        self._wishes: dict[str, _Wish] = {}  # the next job first
        self._is_running = False
        self.failures: dict[str, str] = {}  # per job: why its last batch failed

    def wish(self, job: str, start: int) -> None:
        """Ask for a job's missing and outdated drafts."""
        with self._lock:
            self._wishes[job] = _Wish(start, time.monotonic())
            if not self._is_running:
                self._is_running = True
                threading.Thread(target=self._run, daemon=True).start()

    def _draft_some(self, job: str, wish: _Wish) -> bool:
        """Returns whether there was work."""
        store, document = self._desk.store, self._desk.document(job)
        edition, is_watched = document.model.edition(), time.monotonic() - wish.time < _WATCHED
        rows = store.to_draft(job, edition if is_watched else None, wish.start, _BATCH)
        rows = rows[:_FIRST_BATCH] if rows and rows[0].number == wish.start else rows
        drafts = dict(zip((row.number for row in rows), document.drafts(rows), strict=True))

        def drafted(row: Row) -> Row:
            is_wanted = row.is_untouched or row.draft is None
            return replace(row, draft=drafts[row.number], edition=edition) if is_wanted else row

        return bool(rows and store.change(job, drafts, drafted))

    def _try(self, job: str, wish: _Wish) -> bool:
        try:
            with self._turns.turn(had=_HAD):
                has_worked = self._draft_some(job, wish)
            self.failures.pop(job, None)
            return has_worked
        except NotFound:  # it has been deleted
            self.failures.pop(job, None)
        except Exception as error:  # the thread serves other jobs too
            if job not in self.failures and not isinstance(error, HieroError):
                log.exception("a job's rows could not be translated")
            self.failures[job] = str(error)
        return False

    def _run(self) -> None:
        while True:
            with self._lock:
                if not self._wishes:
                    self._is_running = False
                    return
                job, wish = next(iter(self._wishes.items()))
            has_worked = self._try(job, wish)
            with self._lock:
                latest = self._wishes.pop(job)
                if has_worked or latest is not wish:
                    self._wishes[job] = latest
