"""Time and memory of `hiero train`, and its model's test scores.

With --pairs, only the first pairs of the corpus are used, and nothing is scored. Other flags
go to `hiero train`.
"""

import argparse
import itertools
import os
import tempfile
from pathlib import Path

from benchmarks.measure import HIERO, measure
from hiero.base.files import write_lines
from hiero.base.lines import Lines
from hiero.training.config.reading import read_config


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("config")
    parser.add_argument("--data-dir", required=True, type=os.path.abspath)
    parser.add_argument("--pairs", type=int)
    parser.add_argument("--output", help="keep the model in this new folder")
    arguments, flags = parser.parse_known_args()
    config = read_config(arguments.config, data_dir=arguments.data_dir)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        model = arguments.output or folder / "model"
        command = [*HIERO, "train", arguments.config, "--data-dir", arguments.data_dir, *flags]
        for key in ("source", "target", "alignment") if arguments.pairs else ():
            if path := getattr(config.base.data, key):
                write_lines(folder / key, itertools.islice(Lines(path), arguments.pairs))
                command += [f"--{key}", str(folder / key)]
        usage = measure([*command, "--output", model])
        print(
            f"{usage.output}total        {usage.wall:.0f} s, peak {usage.peak_mb:.0f} MB\n",
            flush=True,
        )
        for test in () if arguments.pairs else config.tests:
            output = measure([*HIERO, "translate", model], Path(test.source or "")).output
            (folder / test.name).write_text(output, encoding="utf-8")
            flags = [f"--ref={path}" for path in test.references]
            flags += ["--tokenize=none"] * config.base.text.tokenized
            print(measure([*HIERO, "evaluate", test.name, *flags], folder=folder).output)


if __name__ == "__main__":
    main()
