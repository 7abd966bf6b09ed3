"""The time that each system of an experiment takes to translate its first test set.

The systems take turns every few lines, on one thread, so that a change in the machine's load hits
all alike. Parsing counts, and opening does not. The experiment's folder saves training them again.
A test set's trees must have one line each.
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path

from benchmarks.measure import print_table
from hiero import Resources
from hiero.base.lines import Lines
from hiero.training.config.reading import read_config
from hiero.training.recipe import checked, train_system
from hiero.training.run import TrainingRun
from hiero.translation.translator import Translator

_TURN = 16  # lines
_ONE_THREAD = Resources(threads=1)


def _seconds(translator: Translator, lines: list[str]) -> float:
    start = time.process_time()
    list(map(translator.finish, translator.decode_all(lines, resources=_ONE_THREAD)))
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("config")
    parser.add_argument("folder", type=Path, help="the output of `hiero experiment`")
    parser.add_argument("--data-dir")
    parser.add_argument("--lines", type=int, default=500)
    parser.add_argument("--systems", nargs="+", help="only these; many open ones slow Python down")
    arguments = parser.parse_args()
    config = read_config(arguments.config, None, arguments.data_dir)
    test, rows = config.tests[0], []
    size = min(len(list(Lines(test.source))), _TURN + arguments.lines)
    for seed in config.study.seeds:
        translators, inputs = {}, {}
        for name in arguments.systems or config.systems:
            system = config.systems[name]
            seeded = replace(checked(system), tune=replace(system.tune, seed=seed))
            trained = train_system(TrainingRun(arguments.folder, Resources()), seeded)
            translators[name] = trained.bench.translator(trained.chosen.manifest)
            takes_trees = translators[name].reader.takes_trees
            text = test.trees if takes_trees and test.trees else test.source
            inputs[name] = list(Lines(text))[:size]
            _seconds(translators[name], inputs[name][:_TURN])
        totals = dict.fromkeys(translators, 0.0)
        for start in range(_TURN, size, _TURN):
            for name, translator in translators.items():
                totals[name] += _seconds(translator, inputs[name][start : start + _TURN])
        first, count = next(iter(totals.values())), size - _TURN
        rows += [
            {
                "seed": seed,
                "system": name,
                "lines a second": f"{count / total:.0f}",
                "time": f"{total / first:.2f}",
            }
            for name, total in totals.items()
        ]
    print_table(rows)


if __name__ == "__main__":
    main()
