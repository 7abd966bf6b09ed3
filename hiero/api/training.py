"""`hiero train`: one system into one model folder."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from hiero.api.model import Model
from hiero.base.errors import log
from hiero.base.files import owned_folder, write_lines
from hiero.base.lines import PathLike
from hiero.base.settings import Resources
from hiero.models.lessons.journal import JOURNAL, Journal
from hiero.models.weights.features import NEURAL
from hiero.training.config.checks import check
from hiero.training.config.reading import ConfigLike, read_config
from hiero.training.config.schema import SystemConfig
from hiero.training.recipe import Recipe, Trained, with_preset
from hiero.training.stages.publish import publish
from hiero.translation.model_folder import cache
from hiero.translation.model_folder.manifest import SUMMARY, read_manifest


def _network_line(trained: Trained) -> str:
    if trained.rescored is None:
        return "no network   the corpus is too small for one"
    if trained.chosen is trained.plain:
        score = trained.rescored.tuned.score
        return f"no network   it did not help on the dev set: {score:.2f} with it"
    return f"with --fast  {trained.plain.tuned.score:.2f}, without the network"


def _facts(trained: Trained, system: SystemConfig) -> dict[str, Any]:
    counts = {name: value for name, value in trained.facts.items() if name != "languages"}
    return counts | {
        "dev_metric": "BLEU" if system.tune.objective == "bleu" else "(TER - BLEU) / 2",
        "dev_score": trained.chosen.tuned.score,
        "dev_fast_score": trained.plain.tuned.score,
    }


def _summary(folder: Path, recipe: Recipe, trained: Trained, system: SystemConfig) -> list[str]:
    facts, tuned = _facts(trained, system), trained.chosen.tuned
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
            for name, seconds, cached in recipe.stages.timings.values()
        ),
        f"dev {facts['dev_metric']}     {tuned.score:.2f}, from {trained.curve[0]:.2f} untuned",
        *([_network_line(trained)] if NEURAL.switch in system.features else []),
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
) -> Model:
    """Train and tune a model from a TOML file, or from a mapping of the same shape.

    `overrides` has that shape too. Finished stages are kept beside `output`, and are not run
    again. The model that was there stays usable until the new one is whole, and its lessons stay.
    """
    system = read_config(config, overrides, data_dir).base
    check(system)
    system = with_preset(system)
    if system.data.dev_trees and not system.takes_trees:
        log.warning("dev_trees are left unused, since this system takes no trees")
    with (
        owned_folder(output, "model") as folder,
        owned_folder(cache.cache_of(folder), cache.KIND) as stage_folder,
    ):
        _note_lessons(folder, system)
        recipe = Recipe(stage_folder, resources or Resources())
        recipe.check_memory([system])
        trained = recipe.train(system)
        manifest = replace(
            recipe.with_lesson_weights(system, trained), facts=_facts(trained, system)
        )
        model = Model(folder, publish(manifest, recipe.stages, folder))
        write_lines(folder / SUMMARY, _summary(folder, recipe, trained, system))
        recipe.stages.remove_unused()
    log.info("the model is in %s", output)
    log.info("its stages are cached in %s; `hiero clean %s` removes them", stage_folder, output)
    return model
