"""Extraction of all of Multi30k with Moses' rules: unpruned, scored and stored.

With --moses, Moses' programs make the same grammar in each round.
"""

import argparse
import tempfile
from collections import defaultdict
from pathlib import Path

from benchmarks import moses_extraction
from benchmarks.measure import HIERO, Usage, measure, median, print_table

_MOSES = "Moses"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DIR", help="text, links and trees of Multi30k")
    parser.add_argument(
        "--moses", type=Path, metavar="DIR", help="has extract-rules, score and consolidate"
    )
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    names = {"source": "de", "target": "en", "alignment": "de-en.align"}
    trees = {"source-trees": "de.tree", "target-trees": "en.tree"}
    files = {flag: arguments.data / f"train.{name}.gz" for flag, name in (names | trees).items()}
    text, parses = ([f"--{flag}={files[flag]}" for flag in flags] for flags in (names, trees))
    variants = {
        "1 thread": ["--threads=1"],
        "1 thread, trees on both sides": ["--threads=1", *parses],
        "2 threads": ["--threads=2"],
        "2 threads, --memory 500M": ["--threads=2", "--memory=500M"],
    }
    runs: dict[str, list[Usage]] = defaultdict(list)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        moses_extraction.prepare(files["source"], files["target"], files["alignment"], folder)
        command = [*HIERO, "extract", *text, "--preset=moses", f"--output={folder}/grammar"]
        for _ in range(arguments.repeats):
            for variant, flags in variants.items():
                runs[variant].append(ours := measure([*command, *flags]))
                (folder / "grammar").unlink()
            if arguments.moses:
                usage, rules = moses_extraction.extract(arguments.moses.absolute(), folder)
                runs[_MOSES].append(usage)
                if f"{rules:,} rules" not in ours.messages + ours.output:
                    raise SystemExit(f"Moses has {rules:,} rules, and we say: {ours.messages}")
    medians, rows = {variant: median(usages) for variant, usages in runs.items()}, []
    for variant, usage in medians.items():
        row = {"run": variant, "CPU s": f"{usage.cpu:.1f}", "wall s": f"{usage.wall:.1f}"}
        row["peak MB"] = f"{usage.peak_mb:.0f}"
        if arguments.moses:
            row["Moses / this"] = f"{medians[_MOSES].cpu / usage.cpu:.1f}"
        rows.append(row)
    print_table(rows)


if __name__ == "__main__":
    main()
