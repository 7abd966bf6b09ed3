"""`hiero train`: one system into one model folder."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hiero.errors import log
from hiero.features import NEURAL
from hiero.files import owned_folder, write_lines
from hiero.fronts.model import Model
from hiero.model_folder.manifest import MANIFEST
from hiero.pipeline.checks import check
from hiero.pipeline.config import SystemConfig
from hiero.pipeline.config_file import ConfigLike, read_config
from hiero.pipeline.recipe import Recipe, Trained
from hiero.settings import Resources
from hiero.text import PathLike

SUMMARY = "summary.txt"


def _network_line(trained: Trained) -> str:
    if trained.rescored is None:
        return "no network   the corpus is too small for one"
    if trained.chosen is trained.plain:
        score = trained.rescored.tuned.score
        return f"no network   it did not help on the dev set: {score:.2f} with it"
    return f"with --fast  {trained.plain.tuned.score:.2f}, without the network"


def _summary(folder: Path, recipe: Recipe, trained: Trained, system: SystemConfig) -> list[str]:
    facts, tuned = trained.facts, trained.chosen.tuned
    size = sum((folder / name).stat().st_size for name in trained.chosen.manifest.files.values())
    metric = "BLEU" if system.tune.objective == "bleu" else "(TER - BLEU) / 2"
    return [
        f"corpus       {facts['pairs']:,} pairs, {facts['words']:,} source words, "
        f"{facts['dropped']:,} pairs dropped",
        f"model        {facts['rules']:,} rules, {size / 1e6:,.1f} MB",
        *(
            f"{name:<12} {seconds:.1f} s{' (cached)' * cached}"
            for name, seconds, cached in recipe.stages.timings.values()
        ),
        f"dev {metric}     {tuned.score:.2f}, from {trained.curve[0]:.2f} untuned",
        *([_network_line(trained)] if NEURAL.switch in system.features else []),
        f"signature    {tuned.signature}",
    ]


def train(
    config: ConfigLike,
    output: PathLike,
    *,
    overrides: Mapping[str, Any] | None = None,
    data_dir: PathLike | None = None,
    resources: Resources | None = None,
) -> Model:
    """Train and tune a model from a TOML file, or from a mapping of the same shape.

    `overrides` has that shape too. Stages that `output` already holds are not run again, and
    the model that was there stays usable until the new one is whole.
    """
    system = read_config(config, overrides, data_dir).base
    check(system)
    if system.data.dev_trees and system.preorder.method == "none":
        log.warning("dev_trees are left unused, since there is no preordering")
    with owned_folder(output, "model") as folder:
        recipe = Recipe(folder, resources or Resources())
        trained = recipe.train(system)
        summary = _summary(folder, recipe, trained, system)
        write_lines(folder / MANIFEST, [trained.chosen.manifest.to_json()])
        write_lines(folder / SUMMARY, summary)
        recipe.stages.remove_unused()
    log.info("the model is in %s", output)
    return trained.model
