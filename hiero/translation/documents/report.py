"""The page beside a translated file whose format has no place for a reviser's notes."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from hiero.base.errors import log
from hiero.base.files import atomic_file, first_bytes
from hiero.base.lines import PathLike
from hiero.base.pages import render
from hiero.formats.inline import shown
from hiero.formats.passages import PassageTranslation
from hiero.text.segments.draft import Draft
from hiero.translation.documents.summary import DraftedFile, needs_checking

REPORT_ENDING = ".review.html"
_SIGN = b"<title>hiero-mt review: "


class _Row(NamedTuple):
    place: int
    source: str
    target: str
    draft: Draft


def write_report(
    output: PathLike, drafted: DraftedFile, translations: Sequence[PassageTranslation]
) -> None:
    """Write the report on a translated file. It replaces only an earlier report."""
    path = Path(f"{os.fspath(output)}{REPORT_ENDING}")
    if path.exists() and _SIGN not in first_bytes(path, 1024):
        log.warning("%s exists and is no report of ours, so none is written", path)
        return
    rows = [
        _Row(one.passage.line, shown(one.passage.source), shown(one.pieces), one.draft)
        for one in translations
    ]
    first = sorted(
        (row for row in rows if needs_checking(row.draft)), key=lambda row: row.draft.confidence
    )
    others = [row for row in rows if not needs_checking(row.draft)]
    groups = {"Check these first": first, "The others" if first else "All translations": others}
    page = render(
        __package__, "report.html", name=Path(output).name, drafted=drafted, groups=groups
    )
    with atomic_file(path) as file:
        file.write(page.encode(errors="replace"))
