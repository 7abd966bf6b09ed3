"""What can be done with jobs: making them, editing their rows, teaching, and finishing."""

import threading
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path

from werkzeug.exceptions import Conflict

from hiero.base.errors import HieroError
from hiero.formats.wrapping import line_pairs
from hiero.serve.jobs.document import JobDocument
from hiero.serve.jobs.rows import Edit, JobInfo, Row, edited, is_in_conflict, is_repeated
from hiero.serve.jobs.store import JobStore
from hiero.serve.models import Models, ServedModel
from hiero.serve.parameters import Upload

_EDITED = "draft", "saved", "typed", "fault", "lessons"


def _with_edits(rows: Sequence[Row], earlier: Sequence[Row]) -> list[Row]:
    """Give rows the edits of an earlier text's. Equal sources take theirs in turn."""
    waiting = defaultdict[str, deque[Row]](deque)
    for row in earlier:
        waiting[row.source].append(row)
    matches = (waiting[row.source].popleft() if waiting[row.source] else row for row in rows)
    return [
        row if old.is_untouched else replace(row, **{name: vars(old)[name] for name in _EDITED})
        for row, old in zip(rows, matches, strict=True)
    ]


class Desk:
    """Safe to share between threads."""

    def __init__(self, store: JobStore, models: Models) -> None:
        self.store, self._models, self._teaching = store, models, threading.Lock()
        self.document = lru_cache(8)(self._open)

    def model_of(self, info: JobInfo) -> ServedModel | None:
        """Find a job's model, or else one for its languages."""
        own = (one for one in self._models.all if str(one.folder) == info.model)
        like = (one for one in self._models.all if list(one.languages) == info.languages)
        return next(own, None) or next(like, None)

    def _open(self, job: str) -> JobDocument:
        if not (model := self.model_of(info := self.store.info(job))):
            raise HieroError(f"this job needs its model; serve {info.model}")
        return JobDocument(self.store.source_of(job), info, model)

    def create(self, job: str, upload: Upload, model: ServedModel) -> None:
        """Make a job from a form, which may say `is_pasted`, `redo` and what job it `follows`."""
        form, now = upload.form, datetime.now(UTC).isoformat(timespec="milliseconds")
        info = JobInfo(
            upload.name,
            "is_pasted" in form,
            str(model.folder),
            list(model.languages),
            "redo" in form,
            now,
            [],
            "",
        )
        follows = form.get("follows", "")
        is_sequel = (
            follows
            and self.store.has(follows)
            and self.store.info(follows).languages == info.languages
        )

        def make(source: Path) -> tuple[JobInfo, list[Row]]:
            rows, ending = (document := JobDocument(source, info, model)).new_rows()
            rows = _with_edits(rows, self.store.rows_since(follows, 0)[0]) if is_sequel else rows
            return info._replace(warnings=document.warnings, ending=ending), rows

        self.store.create(job, upload.data, make)

    def delete(self, job: str) -> None:
        self.store.delete(job)
        self.document.cache_clear()

    def edit(self, job: str, number: int, edit: Edit) -> tuple[Row, bool]:
        """Apply an edit, unless it is in conflict. Returns the row, and whether it is."""
        fault = self.document(job).fault_of(self.store.row(job, number), edit.text)
        is_refused = False

        def changed(row: Row) -> Row:
            nonlocal is_refused
            is_refused = is_in_conflict(row, edit)
            return row if is_refused or is_repeated(row, edit) else edited(row, edit, fault)

        (row,) = self.store.change(job, [number], changed)
        return row, is_refused

    def teach(self, job: str, row: Row) -> Row:
        """Teach a row's saved text, line by line. A lesson that exists is not repeated."""
        model, context = (document := self.document(job)).model, document.context_of(row)
        teacher, numbers = model.require_teacher(), list[int]()
        with self._teaching:
            for source, target in line_pairs(row.source, row.saved or ""):
                known = {(one.source, one.context, one.form): one for one in model.lessons()}
                lesson = known.get((source.strip(), *context[:2]))
                if lesson is None or lesson.target != target.strip():
                    lesson = teacher.teach(source, target, context)
                numbers.append(lesson.number)

        def taught(now: Row) -> Row:
            return replace(now, lessons=numbers) if now.saved == row.saved else now

        return self.store.change(job, [row.number], taught)[0]

    def finished(self, job: str) -> bytes:
        rows, _ = self.store.rows_since(job, 0)
        if waiting := sum(row.text is None for row in rows):
            raise Conflict(f"{waiting:,} rows are still being translated")
        return self._open(job).filled(rows)
