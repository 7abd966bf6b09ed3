"""`hiero train`: one system into one model folder."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from hiero.api.model import Model
from hiero.base.errors import log
from hiero.base.files import owned_folder, write_lines
from hiero.base.lines import PathLike, input_encoding
from hiero.base.settings import Resources
from hiero.models.lessons.journal import JOURNAL, Journal
from hiero.training.config.reading import ConfigLike, read_config
from hiero.training.config.schema import SystemConfig
from hiero.training.recipe import TrainedSystem, checked, plan_memory, train_system
from hiero.training.run import TrainingRun
from hiero.training.stages.lessons import with_lesson_weights
from hiero.training.stages.publish import publish
from hiero.translation.features.network import NetworkScore
from hiero.translation.features.user import UserFeatures
from hiero.translation.model_folder import cache
from hiero.translation.model_folder.manifest import SUMMARY, read_manifest
from hiero.translation.model_folder.opening import open_translator


def _network_line(trained: TrainedSystem) -> str:
    if trained.rescored is None:
        return "no network   the corpus is too small for one"
    if trained.chosen is trained.plain:
        score = trained.rescored.result.score
        return f"no network   it did not help on the dev set: {score:.2f} with it"
    return f"with --fast  {trained.plain.result.score:.2f}, without the network"


def _facts(trained: TrainedSystem, system: SystemConfig) -> dict[str, Any]:
    counts = {name: value for name, value in trained.facts.items() if name != "languages"}
    return counts | {
        "dev_metric": "BLEU" if system.tune.objective == "bleu" else "(TER - BLEU) / 2",
        "dev_score": trained.chosen.result.score,
        "dev_fast_score": trained.plain.result.score,
    }


def _summary(
    folder: Path, run: TrainingRun, trained: TrainedSystem, system: SystemConfig
) -> list[str]:
    facts, tuned = _facts(trained, system), trained.chosen.result
    size = sum(cache.size_of(folder / name) for name in read_manifest(folder).files.values())
    entries = facts["dictionary_entries"]
    pair = " to ".join(code or "unknown" for code in trained.chosen.manifest.text.languages)
    return [
        f"languages    {pair}",
        f"corpus       {facts['pairs']:,} pairs, {facts['source_words']:,} source words, "
        f"{facts['dropped']:,} pairs dropped",
        *([f"dictionary   {entries:,} entries"] if entries else []),
        f"model        {facts['rules']:,} rules, {size / 1e6:,.1f} MB",
        *(
            f"{name:<12} {seconds:.1f} s{' (cached)' * cached}"
            for name, seconds, cached in run.stages.timings.values()
        ),
        f"dev {facts['dev_metric']}     {tuned.score:.2f}, from {trained.curve[0]:.2f} untuned",
        *([_network_line(trained)] if NetworkScore.switch in system.features else []),
        f"signature    {tuned.signature}",
    ]


def _note_lessons(folder: Path, system: SystemConfig) -> None:
    if not (count := len(Journal(folder / JOURNAL).lessons())):
        return
    if system.model.rules == "stored":
        log.warning("a model with stored rules cannot use the %d lessons in %s", count, folder)
    else:
        log.info("the model keeps its %d lessons; `hiero lessons` lists them", count)


def train(
    config: ConfigLike,
    output: PathLike,
    *,
    overrides: Mapping[str, Any] | None = None,
    data_dir: PathLike | None = None,
    resources: Resources | None = None,
    user_features: UserFeatures = (),
) -> Model:
    """Train and tune a model from a TOML file, or from a mapping of the same shape.

    `overrides` has that shape too. Finished stages are kept beside `output`, and are not run
    again. The model that was there stays usable until the new one is whole, and its lessons stay.
    `user_features`, objects or Python files, are used beside any that the config names.
    """
    system = checked(read_config(config, overrides, data_dir).base, user_features)
    if system.data.dev_trees and not system.takes_trees:
        log.warning("dev_trees are left unused, since this system takes no trees")
    if system.text.target_parser and not system.parses("target"):
        log.warning("the target parser is left unused: this system needs no trees from it")
    if system.text.source_parser and not (system.takes_trees or system.parses("source")):
        log.warning("the source parser is left unused: this system needs no trees from it")
    with (
        owned_folder(output, "model") as folder,
        owned_folder(cache.cache_of(folder), cache.KIND) as stage_folder,
    ):
        Journal(folder / JOURNAL).lessons()  # damage there should show before the work
        run = TrainingRun(stage_folder, resources or Resources())
        plan_memory(run, [system])
        trained = train_system(run, system)
        with input_encoding(system.text.encoding):
            manifest = with_lesson_weights(trained.bench, system, trained.chosen.manifest)
        manifest = publish(replace(manifest, facts=_facts(trained, system)), run.stages, folder)
        _note_lessons(folder, system)
        translator = open_translator(folder, manifest, user_features=system.user_features)
        model = Model(folder, manifest, translator)
        write_lines(folder / SUMMARY, _summary(folder, run, trained, system))
        run.stages.remove_unused()
    log.info("the model is in %s", output)
    log.info("its stages are cached in %s; `hiero clean %s` removes them", stage_folder, output)
    return model
