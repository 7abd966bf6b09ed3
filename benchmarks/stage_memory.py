"""The memory of each stage of a `hiero` command, beside what `--memory` expects of it. Needs Linux.

It counts the process's own memory and its children's. Mapped files are left out: they are the
system's cache, which it takes back when it must.
"""

import argparse
import re
import subprocess
import sys
import threading
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

from benchmarks.measure import HIERO, print_table

_INTERVAL = 0.05  # seconds


def own_megabytes(process: int) -> float:
    with suppress(OSError, IndexError):  # it has just ended
        folder = Path(f"/proc/{process}")
        own = int((folder / "status").read_text().partition("RssAnon:")[2].split()[0]) / 1024
        children = " ".join(path.read_text() for path in folder.glob("task/*/children")).split()
        return own + sum(map(own_megabytes, map(int, children)))
    return 0.0


def stage_peaks(command: list[str]) -> tuple[dict[str, float], dict[str, str]]:
    """Megabytes by stage: those measured, and the least that the command has asked for."""
    stages, peaks, asked = ["start"], defaultdict[str, float](float), {}
    with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8") as process:

        def follow() -> None:
            for line in process.stderr or ():
                sys.stderr.write(line)
                stages.extend(re.findall(r"stage: (\w+)", line))
                if "least memory" in line:
                    asked.update(re.findall(r"(\w+) (\d+)M", line))

        reader = threading.Thread(target=follow)
        reader.start()
        while process.poll() is None:
            peaks[stages[-1]] = max(peaks[stages[-1]], own_megabytes(process.pid))
            time.sleep(_INTERVAL)
        reader.join()
    if process.returncode:
        raise SystemExit(process.returncode)
    return peaks, asked


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", nargs=argparse.REMAINDER, help="such as: train CONFIG ...")
    peaks, asked = stage_peaks([*HIERO, *parser.parse_args().command])
    print_table(
        [
            {"stage": name, "asked for": asked.get(name, ""), "peak MB": f"{peak:.0f}"}
            for name, peak in peaks.items()
        ]
    )


if __name__ == "__main__":
    main()
