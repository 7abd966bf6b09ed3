"""All that differs between Linux, macOS and Windows. No other module asks which one this is."""

import ctypes
import errno
import os
import signal
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Literal, TypeVar

Result = TypeVar("Result")

# How compiled C++ is called here: as by GCC and Clang, as by Microsoft's compiler, or not known.
CppAbi = Literal["itanium", "microsoft"] | None
# The signals that end a command as Ctrl-C does.
STOP_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGBREAK") if hasattr(signal, name)]

_REPLACE_WAITS = (0.01, 0.05, 0.2, 0.5, 1.0)  # seconds
_LC_CTYPE, _PER_THREAD_LOCALE = 2, 1  # of Microsoft's C library
_SHARE_ALL = 7  # FILE_SHARE_READ, FILE_SHARE_WRITE and FILE_SHARE_DELETE


def cpp_abi() -> CppAbi:
    if ctypes.sizeof(ctypes.c_void_p) != 8:
        return None
    if sys.platform == "win32":
        return "microsoft" if "MSC" in sys.version and "AMD64" in sys.version else None
    return "itanium"


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def installed_memory() -> int:
    import psutil

    return psutil.virtual_memory().total


def is_running(process: int) -> bool:
    import psutil

    return psutil.pid_exists(process)


def trim_heap() -> None:
    """Make glibc give back the memory that was freed. Other C libraries do so by themselves."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def around_fork(before: Callable[[], object], after: Callable[[], object]) -> None:
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=before, after_in_parent=after, after_in_child=after)


def is_closed_pipe(error: OSError) -> bool:
    """Whether a write failed because its reader has left, which Windows calls invalid."""
    is_invalid = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
    return isinstance(error, BrokenPipeError) or is_invalid


def sync_folder(folder: Path) -> None:
    """Make a new or replaced file's name last through a power cut, where the system can."""
    with suppress(OSError):  # Windows opens no folders
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def open_to_map(path: str, flags: int) -> int:
    """An `opener` for reading, which lets `replace_file` move the file while it is mapped."""
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        mode = _winapi.GENERIC_READ, _SHARE_ALL, 0, _winapi.OPEN_EXISTING, 0, 0
        # `_winapi.CreateFile` takes only names in the system's code page.
        create = ctypes.WinDLL("kernel32", use_last_error=True).CreateFileW
        create.restype = ctypes.c_ssize_t
        create.argtypes = [ctypes.c_wchar_p, *[ctypes.c_size_t] * len(mode)]
        if (handle := create(os.fspath(path), *mode)) != -1:
            return msvcrt.open_osfhandle(handle, os.O_RDONLY | os.O_NOINHERIT)
    return os.open(path, flags)  # on Windows, only for its error


def replace_file(new: Path, old: Path, aside: Path) -> None:
    """Put a file in another's place.

    Windows refuses that while the old one is open. A reader or a virus scanner is soon done, and
    a file that stays mapped is moved to `aside`, for the caller to delete when it can.
    """
    if sys.platform == "win32":
        for seconds in _REPLACE_WAITS:
            with suppress(PermissionError):
                new.replace(old)
                return
            time.sleep(seconds)
        if old.is_file() and os.access(old, os.W_OK):
            old.replace(aside)
    new.replace(old)


def with_narrow_path(use: Callable[[bytes], Result], path: str) -> Result:
    """Call a C library that takes a file's name as bytes, whatever letters the name has."""
    if sys.platform == "win32" and not os.path.abspath(path).isascii():

        def in_utf8() -> Result:
            library = ctypes.CDLL("ucrtbase")
            library._configthreadlocale(_PER_THREAD_LOCALE)
            library.setlocale(_LC_CTYPE, b".UTF-8")
            return use(os.fsencode(path))

        with ThreadPoolExecutor(1) as thread:  # whose locale ends with it
            return thread.submit(in_utf8).result()
    return use(os.fsencode(path))
