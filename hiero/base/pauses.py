"""Points at which long work lets other work go first, or is stopped. A server asks for that."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_at_pause: ContextVar[Callable[[], None] | None] = ContextVar("at_pause", default=None)


def pause() -> None:
    """Call this between pieces of work, with no lock or scratch memory held. It may raise."""
    if action := _at_pause.get():
        action()


@contextmanager
def pausing(action: Callable[[], None]) -> Iterator[None]:
    """In this block and this thread, each pause calls `action`."""
    token = _at_pause.set(action)
    try:
        yield
    finally:
        _at_pause.reset(token)
