"""The one error type, and the log that carries warnings and progress notes."""

import difflib
import logging
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

log = logging.getLogger("hiero")


class HieroError(Exception):
    """Bad input or usage. The message is one line: where, the cause and the mend."""


def error_at(name: object, line: int, cause: str) -> HieroError:
    return HieroError(f"{name}, line {line}: {cause}")


class StorageError(HieroError):
    """Something stored is damaged, or cannot be written. The input was not at fault."""


class LineError(HieroError):
    """A fault in one line of input, found where its file and number are not known."""


@contextmanager
def at_line(name: object, line: int) -> Iterator[None]:
    try:
        yield
    except LineError as error:
        raise error_at(name, line, str(error)) from None


@contextmanager
def without_notes() -> Iterator[None]:
    """Silence the log, for a first look at files whose faults a later reading will tell."""
    was_disabled, log.disabled = log.disabled, True
    try:
        yield
    finally:
        log.disabled = was_disabled


_farewells: list[Callable[[], None]] = []


@contextmanager
def on_interrupt(farewell: Callable[[], None]) -> Iterator[None]:
    """Call `farewell` if Ctrl-C ends this block, though the signal may go to another thread."""
    _farewells.append(farewell)
    try:
        yield
    except KeyboardInterrupt:
        farewell()
        raise
    finally:
        _farewells.remove(farewell)


def say_farewells() -> None:
    """Do what `on_interrupt` has promised, for a caller that is about to exit abruptly."""
    for farewell in list(_farewells):
        farewell()


def quote(text: str, limit: int = 60) -> str:
    """Users' text as it can stand in a one-line message."""
    return repr(text if len(text) <= limit else text[:limit] + "...")


def suggest(name: str, known: Iterable[str]) -> str:
    """A clause that names the known name nearest to `name`."""
    by_lowercase = {other.lower(): other for other in known}
    nearest = difflib.get_close_matches(name.lower()[:100], by_lowercase, n=1, cutoff=0)
    return f"the nearest known name is '{by_lowercase[nearest[0]]}'" if nearest else "none is known"


def warn_lines(name: object, lines: Sequence[int], what: str) -> None:
    """One warning for a fault that many lines share."""
    if len(lines):
        shown = ", ".join(map(str, lines[:5])) + (", ..." if len(lines) > 5 else "")
        plural = "s" * (len(lines) > 1)
        log.warning("%s: %s: %d in all, on line%s %s", name, what, len(lines), plural, shown)


def describe_exception(error: BaseException, file: str) -> str:
    """Say in one clause what a user's code raised, and the line of their file that led to it."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == file]
    place = f" at {file}, line {lines[-1]}" if lines else ""
    message = " ".join(str(error).split())
    return f"raised {type(error).__name__}{place}" + f": {message:.200}" * bool(message)
