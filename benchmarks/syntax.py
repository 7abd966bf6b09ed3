"""What each syntax-based preset costs on Multi30k de→en: to extract, and to translate.

Rules are those of `hiero extract`. They translate the test set on one thread, with the starting
weights and the search settings of a trained model. It also prints the rules that each uses for
one sentence.
"""

import argparse
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.measure import HIERO, measure, print_table
from hiero.base.lines import Lines
from hiero.models.grammar.opening import open_grammar
from hiero.models.syntax.presets import PRESETS
from hiero.training.config.reading import DEFAULTS

SENTENCE = (
    "(NP (ART-NK ein) (NN-NK hund) ($, ,)"
    " (S-RC (PRELS-SB der) (NP-OA (ART-NK einen) (NN-NK ball)) (VVFIN-HD fängt)))"
)


def print_rules(name: str, system: Sequence[object]) -> None:
    explained = measure([*HIERO, "explain", *system, "--input-format", "trees", SENTENCE]).output
    scores = explained.partition("\nScore\n")[2].splitlines()
    rules = [line.partition("%  ")[2] for line in scores if "→" in line and "%  " in line]
    print(f"{name}: {explained.splitlines()[1]}", *rules, sep="\n  ", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--simplified", action="store_true", help="where a preset has that kind")
    arguments = parser.parse_args()
    data, rows = arguments.data, []
    files = {"source": "de", "target": "en", "alignment": "de-en.align"}
    files |= {"source-trees": "de.tree", "target-trees": "en.tree"}
    extract: list[object] = [*HIERO, "extract"]
    for flag, suffix in files.items():
        extract += [f"--{flag}", data / f"train.{suffix}.gz"]
    search = [f"--{name.replace('_', '-')}={value}" for name, value in DEFAULTS["decode"].items()]
    with tempfile.TemporaryDirectory() as folder:
        grammar, first, lm = (Path(folder, name) for name in ("grammar", "first", "lm"))
        lm.write_bytes(Lines(data / "lm.en.arpa.gz").all_bytes())
        for name, preset in PRESETS.items():
            kind = ["--simplified"] if arguments.simplified and preset.simplified else []
            made = measure([*extract, "--preset", name, *kind, "--output", grammar])
            text = data / ("test.de.tree.gz" if preset.needs[0] else "test.de.gz")
            lines = list(Lines(text))
            first.write_text(lines[0] + "\n", encoding="utf-8")
            system = ["--grammar", grammar, "--lm", lm, "--threads", 1, *search]
            print_rules(name, system)  # this also compiles, if need be
            decode = [*HIERO, "decode", *system]
            start, run = measure(decode, first), measure(decode, text)
            rows.append(
                {
                    "preset": name,
                    "rules": f"{len(open_grammar(grammar)):,}",
                    "extraction, CPU s": f"{made.cpu:.0f}",
                    "peak MB": f"{made.peak_mb:,.0f}",
                    "sentences/s": f"{len(lines) / (run.cpu - start.cpu):.0f}",
                }
            )
    print_table(rows)


if __name__ == "__main__":
    main()
