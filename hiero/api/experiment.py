"""`hiero experiment`: several systems and seeds over shared stages, compared on test sets."""

import json
import re
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from hiero.base.errors import HieroError, log
from hiero.base.files import owned_folder, write_lines
from hiero.base.lines import Lines, PathLike, input_encoding
from hiero.base.settings import Resources
from hiero.text.corpus.dev_set import read_dev_set
from hiero.training.config.reading import ConfigLike, read_config
from hiero.training.config.schema import Config, SystemConfig, TestSet
from hiero.training.evaluation import page, tables
from hiero.training.evaluation.metrics import TITLES, Scorer
from hiero.training.evaluation.results import Result, Run, largest_changes, summarize
from hiero.training.recipe import TrainedSystem, checked, plan_memory, train_system
from hiero.training.run import TrainingRun
from hiero.translation.features.user import UserFeatures, load_features

SIGNATURES = "signatures.txt"  # with the config's note before them


class _Test:
    def __init__(self, files: TestSet, training: TrainingRun, config: Config) -> None:
        copy = training.stages.rereadable
        self.name, self._training = files.name, training
        self._trees = files.trees and copy(files.trees)
        self._paths = [copy(path) for path in (files.source or "", *files.references)]
        texts = read_dev_set(self._paths[0], self._paths[1:])
        self.source, self.references = texts.source, texts.references
        self.metrics = [name for name in TITLES if name in ("bleu", *config.study.metrics)]
        tokenize = "none" if config.base.text.tokenized else None
        self.scorer = Scorer(self.references, tokenize, with_nist="nist" in self.metrics)
        self.signatures = [f"{name.upper()} {self.scorer.signature(name)}" for name in self.metrics]

    def run(self, trained: TrainedSystem, takes_trees: bool, resources: Resources) -> Run:
        def make(out: Path) -> dict[str, Any]:
            trees = self._trees if takes_trees else None
            translator, lines, exact = trained.bench.translator(trained.chosen.manifest), [], 0
            for kbest in translator.decode_all(self.source, trees=trees, resources=resources):
                lines.append(translator.finish(kbest))
                exact += any(sentence.exact for sentence in kbest.segment.sentences)
            write_lines(out / "output", lines)
            statistics = {metric: self.scorer.statistics(metric, lines) for metric in self.metrics}
            self.scorer.explain_zero(self.name, statistics["bleu"])
            facts = {metric: rows.tolist() for metric, rows in statistics.items()}
            return facts | {"exact": exact if translator.system.parts.memory else None}

        stages = self._training.stages
        inputs = trained.chosen.key, stages.digests(*self._paths, self._trees), self.signatures
        folder, facts = stages.run("test", inputs, make)
        rows = {metric: np.array(facts[metric]) for metric in self.metrics}
        return Run(list(Lines(folder / "output")), rows, facts.get("exact"))


def _checked_systems(config: Config, user_features: UserFeatures) -> dict[str, SystemConfig]:
    if not config.tests:
        raise HieroError(
            f"{config.name} has no test set; add a [[test]] with a source and references"
        )
    systems, features = {}, load_features(user_features)
    for name, system in config.systems.items():
        try:
            systems[name] = checked(system, features)
            lacks_parser = systems[name].takes_trees and not system.text.source_parser
            if lacks_parser and not all(test.trees for test in config.tests):
                raise HieroError(
                    "it takes parsed input, so it needs trees in each [[test]], or a source_parser"
                )
        except HieroError as error:
            raise HieroError(f"{config.name}, system {name!r}: {error}") from None
    return systems


def _file_name(*parts: object) -> str:
    return "-".join(re.sub(r"[^\w+]+", "_", str(part))[:60] for part in parts) + ".txt"


def _write_results(
    folder: Path, config: Config, results: list[Result], signatures: list[str]
) -> None:
    notes = [*filter(None, [" ".join(config.study.note.split())]), *signatures]
    picture = page.plot(results, config.points, config.study.x_axis) if config.points else ""
    outputs = {
        "results.json": json.dumps(list(map(asdict, results)), indent=1, ensure_ascii=False),
        "results.csv": tables.as_csv(results),
        "results.md": tables.as_markdown(results),
        "results.tex": tables.as_latex(results),
        SIGNATURES: "\n".join(notes),
        "report.html": page.as_html(Path(config.name).stem, results, notes, picture),
    }
    outputs |= {"plot.svg": picture} if picture else {}
    for file, text in outputs.items():
        write_lines(folder / file, [text])


def _compare(
    config: Config,
    test: _Test,
    runs: Mapping[str, list[Run]],
    curves: Mapping[str, list[list[float]]],
) -> list[Result]:
    results, first = [], next(iter(runs))
    for name, own in runs.items():
        against = None if name == first else config.baselines.get(name, first)
        baseline = None if against is None else runs[against]
        scores = {one: summarize(test.scorer, one, own, baseline) for one in test.metrics}
        texts = test.source, test.references[0]
        changes = largest_changes(test.scorer, texts, baseline[0], own[0]) if baseline else []
        results.append(
            Result(
                name,
                test.name,
                against,
                scores["bleu"],
                scores.get("ter"),
                list(config.study.seeds),
                curves[name],
                changes,
                own[0].exact_matches,
                scores.get("nist"),
                config.published.get(name, {}),
            )
        )
    return results


def run_experiment(
    config: ConfigLike,
    output: PathLike,
    *,
    overrides: Mapping[str, Any] | None = None,
    data_dir: PathLike | None = None,
    resources: Resources | None = None,
    user_features: UserFeatures = (),
) -> list[Result]:
    """Train each system of a config once per seed, and compare them on its test sets.

    Writes the results in several forms into `output`. A rerun does only what is missing there.
    `user_features`, objects or Python files, are added to every system.
    """
    read, resources = read_config(config, overrides, data_dir), resources or Resources()
    systems = _checked_systems(read, user_features)
    with owned_folder(output, "experiment") as folder, input_encoding(read.base.text.encoding):
        training = TrainingRun(folder, resources)
        tests = [_Test(files, training, read) for files in read.tests]
        test_lines = [line for test in tests for line in test.source]
        plan_memory(training, systems.values(), test_lines)
        runs: dict[str, dict[str, list[Run]]] = {test.name: {} for test in tests}
        curves: dict[str, list[list[float]]] = {}
        for number, (name, system) in enumerate(systems.items(), 1):
            for seed in read.study.seeds:
                log.info("system %d of %d, %s, seed %d", number, len(read.systems), name, seed)
                trained = train_system(
                    training, replace(system, tune=replace(system.tune, seed=seed))
                )
                curves.setdefault(name, []).append(trained.curve)
                for place, test in enumerate(tests, 1):
                    run = test.run(trained, system.takes_trees, training.resources_for("tune"))
                    runs[test.name].setdefault(name, []).append(run)
                    file = _file_name(number, name, place, test.name, f"seed{seed}")
                    write_lines(folder / "translations" / file, run.lines)
        results = [
            result for test in tests for result in _compare(read, test, runs[test.name], curves)
        ]
        signatures = list(dict.fromkeys(line for test in tests for line in test.signatures))
        _write_results(folder, read, results, signatures)
    log.info("the report is %s", folder / "report.html")
    return results
