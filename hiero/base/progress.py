"""Showing that long work goes on: as bars on a terminal, and as a line now and then in a log."""

import logging
import sys
import threading
from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager
from time import monotonic, process_time
from typing import TypeVar

from hiero.base.errors import log

Item = TypeVar("Item")

_SILENCE = 30.0  # seconds, after which a log gets a line
_latest = monotonic()  # when it got one


def _note_time(_: logging.LogRecord) -> bool:
    global _latest
    _latest = monotonic()
    return True


log.addFilter(_note_time)


def _is_due(start: float) -> bool:
    return monotonic() - max(start, _latest) >= _SILENCE


def _logged(items: Iterable[Item], label: str, total: int | None) -> Iterator[Item]:
    start = monotonic()
    for done, item in enumerate(items):
        if _is_due(start):
            log.info("%s: %s", label, f"{done:,} of {total:,}" if total else f"{done:,} so far")
        yield item


def progress(items: Iterable[Item], label: str, total: int | None = None) -> Iterable[Item]:
    """Pass on some items, and show how many are done if they take a while."""
    if not (sys.stderr and sys.stderr.isatty()):
        return _logged(items, label, len(items) if isinstance(items, Sized) else total)
    from tqdm import tqdm

    return tqdm(items, desc=label, total=total, delay=1, leave=False, unit="")


@contextmanager
def heartbeat(label: str, may_wait: bool = False) -> Iterator[None]:
    """In this block a log is never silent for long, even if the work has no steps to count.

    Work that `may_wait` for input counts as going on only while this process computes.
    """
    start, ended, interval = monotonic(), threading.Event(), _SILENCE / 6

    def beat() -> None:
        since, used = start, process_time()
        while not ended.wait(interval):
            before, used = used, process_time()
            since = monotonic() if may_wait and used - before < interval / 10 else since
            # It waits longer than `progress`, whose lines say more.
            if monotonic() - max(since, _latest) >= 1.5 * _SILENCE:
                log.info("%s: still working, after %.0f s", label, monotonic() - start)

    if not (sys.stderr and sys.stderr.isatty()):
        threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        ended.set()
