"""Crossing links that learnt rules remove from held-out pairs, and the speed of both steps."""

import argparse
import tempfile
from pathlib import Path

from benchmarks.measure import HIERO, measure, print_table
from hiero.base.files import write_lines
from hiero.base.lines import Lines


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trees")
    parser.add_argument("links")
    parser.add_argument("--held-out", type=int, default=10_000, help="pairs at the end")
    arguments = parser.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as name:
        files: dict[str, list[str]] = {"all": [], "first": [], "last": []}
        for flag, path in (("trees", arguments.trees), ("alignment", arguments.links)):
            lines = list(Lines(path))
            parts = lines, lines[: -arguments.held_out], lines[-arguments.held_out :]
            for part, chosen in zip(files, parts, strict=True):
                write_lines(Path(name, f"{part}.{flag}"), chosen)
                files[part].append(f"--{flag}={name}/{part}.{flag}")
        rules, command = Path(name, "rules"), [*HIERO, "preorder"]
        for method in ("rewrite", "mined"):
            learn = [*command, "learn", "--method", method, "--output", rules]
            learning = measure([*learn, *files["all"]])
            applying = measure([*command, "apply", rules, files["all"][0]])
            measure([*learn, *files["first"]])
            report = measure([*command, "report", rules, *files["last"]]).output.splitlines()
            row = {"method": method} | {line[:16].strip(): line[16:] for line in report[1:3]}
            row["learning on all, s"] = f"{learning.cpu:.0f}"
            rows.append(row | {"sentences/s": f"{len(lines) / applying.cpu:.0f}"})
    print_table(rows)


if __name__ == "__main__":
    main()
