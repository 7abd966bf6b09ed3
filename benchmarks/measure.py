"""Running a program and reading its own use of time and memory."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from tabulate import tabulate

HIERO = (sys.executable, "-m", "hiero")


class Usage(NamedTuple):
    cpu: float
    wall: float
    peak_mb: float
    output: str = ""
    messages: str = ""


def measure(
    command: Sequence[object], stdin: Path | None = None, folder: Path | None = None
) -> Usage:
    arguments = list(map(str, command))
    with (
        open(stdin or os.devnull, "rb") as source,
        tempfile.TemporaryFile() as output,
        tempfile.TemporaryFile() as errors,
    ):
        start = time.perf_counter()
        process = subprocess.Popen(
            arguments, stdin=source, stdout=output, stderr=errors, cwd=folder
        )
        _, status, usage = os.wait4(process.pid, 0)
        wall, process.returncode = time.perf_counter() - start, status
        output.seek(0)
        errors.seek(0)
        messages = errors.read().decode(errors="replace")
        if status:
            raise SystemExit(f"{' '.join(arguments)} failed:\n{messages[-2000:]}")
        peak_mb = usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)
        cpu = usage.ru_utime + usage.ru_stime
        return Usage(cpu, wall, peak_mb, output.read().decode(), messages)


def median(runs: Iterable[Usage]) -> Usage:
    ordered = sorted(runs, key=lambda usage: usage.cpu)
    return ordered[len(ordered) // 2]


def print_table(rows: Sequence[Mapping[str, object]]) -> None:
    print(tabulate(rows, "keys", tablefmt="github", disable_numparse=True), end="\n\n", flush=True)
