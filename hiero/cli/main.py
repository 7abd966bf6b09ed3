"""Parsing the command line, and ending each kind of failure in one line."""

import contextlib
import gc
import io
import logging
import os
import signal
import sys
import threading
from collections.abc import Sequence
from typing import Any, NoReturn

from hiero import __version__
from hiero.base.errors import HieroError, log, say_farewells
from hiero.base.files import remove_unfinished
from hiero.base.lines import input_encoding
from hiero.base.operating_system import STOP_SIGNALS, is_closed_pipe
from hiero.base.progress import heartbeat
from hiero.base.settings import Resources
from hiero.cli import (
    comparing,
    decoding,
    grammars,
    models,
    pairing,
    parsing,
    preordering,
    scoring,
    stages,
    tracing,
    translating,
    upkeep,
)
from hiero.cli.flags import Arguments, Parser, settings_from

_BAD_INPUT, _INTERRUPTED = 2, 130
_STACK = 1 << 24  # bytes. Compiling goes deep, and some systems give a thread half a megabyte


def build_parser() -> Parser:
    parser = Parser(prog="hiero", description="Hierarchical phrase-based translation.")
    parser.add_argument("--version", action="version", version=f"hiero-mt {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for group in (
        models,
        translating,
        upkeep,
        pairing,
        tracing,
        grammars,
        decoding,
        scoring,
        comparing,
        stages,
        parsing,
        preordering,
    ):
        group.register(commands)
    return parser


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "hiero: warning: " if record.levelno >= logging.WARNING else ""
        with contextlib.suppress(OSError):
            print(prefix + record.getMessage(), file=sys.stderr, flush=True)


def _how_often() -> str:
    from hiero.base.jit import cache_root

    nearest = next(one for one in (cache_root(), *cache_root().absolute().parents) if one.exists())
    if nearest.is_dir() and os.access(nearest, os.W_OK):
        return "this happens once and takes about a minute"
    cause = f"this happens in every run, since {cache_root()} cannot be written"
    return f"{cause}; NUMBA_CACHE_DIR can name a folder that can"


def _announce_compiling() -> None:
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        said = False

        def on_start(self, _: Any) -> None:
            if not self.said:
                self.said = True
                log.info("compiling for this machine; %s", _how_often())

        def on_end(self, _: Any) -> None:
            """Only the start is of interest."""

    event.register("numba:compile", Announcer())


def _execute(arguments: Arguments) -> None:
    log.setLevel(logging.WARNING if arguments.quiet else logging.INFO)
    arguments.resources = settings_from(arguments, Resources)
    _announce_compiling()
    is_server = arguments.command == "serve"  # whose work never ends
    signs_of_life = (
        contextlib.nullcontext() if is_server else heartbeat(arguments.command, arguments.waits)
    )
    with input_encoding(arguments.encoding), signs_of_life:
        arguments.run(arguments)
    sys.stdout.flush()


def run(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    handler = _Messages()
    log.addHandler(handler)
    try:
        _execute(build_parser().parse_args(argv))
        return 0
    except SystemExit:  # after --help or --version
        return 0
    except HieroError as error:
        message = str(error)
    except OSError as error:
        if is_closed_pipe(error):
            return 0
        message = f"{error.filename or 'cannot write the output'}: {error.strerror or error}"
    except MemoryError:
        message = "out of memory; lower --memory, --pop-limit, --kbest or --threads"
    finally:
        log.removeHandler(handler)
    print("hiero: error:", " ".join(message.splitlines()), file=sys.stderr)
    return _BAD_INPUT


def main() -> NoReturn:
    """Compiled code ignores signals, so the work runs in a thread while this one waits."""
    for stream, errors in ((sys.stdout, "replace"), (sys.stderr, "backslashreplace")):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors=errors)
    # Threads here are ours; those of the linear algebra library would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000, 10, 100)  # corpora are millions of objects, hardly any in a cycle
    threading.stack_size(_STACK)
    status: list[int] = []
    worker = threading.Thread(target=lambda: status.append(run()), daemon=True)
    for stop in STOP_SIGNALS:
        signal.signal(stop, signal.default_int_handler)
    try:
        worker.start()
        while worker.is_alive():
            worker.join(0.2)  # a signal may be delivered to another thread
    except KeyboardInterrupt:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        say_farewells()
        remove_unfinished()
        os._exit(_INTERRUPTED)
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError):
            stream.flush()
    os._exit(status[0] if status else 1)  # a reader of standard input may still be waiting
