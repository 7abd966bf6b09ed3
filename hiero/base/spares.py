"""Scratch memory that threads borrow and give back."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic, TypeVar

from hiero.base.sharing import ProcessLock

Item = TypeVar("Item")


class Spares(Generic[Item]):
    """A pool of reusable items, each held by one thread at a time.

    A thread gets the one that it had before, if that is free.
    """

    def __init__(self) -> None:
        self._idle: list[tuple[int, Item]] = []  # with the thread that had it last
        self._lock = ProcessLock()

    def _take(self, thread: int) -> Item | None:
        with self._lock:
            owners = [owner for owner, _ in self._idle]
            place = owners.index(thread) if thread in owners else 0
            return self._idle.pop(place)[1] if owners else None

    def clear(self) -> None:
        with self._lock:
            self._idle.clear()

    @contextmanager
    def borrow(self, make: Callable[[], Item]) -> Iterator[Item]:
        """Lend an idle item, or a new one. An error drops it, since it may be half changed."""
        thread = threading.get_ident()
        item = self._take(thread)
        item = make() if item is None else item
        yield item
        with self._lock:
            self._idle.append((thread, item))
