"""The stages that choose how much a model's lessons will weigh. Other weights stay as they are."""

from dataclasses import replace

from hiero.base.settings import Resources
from hiero.text.corpus.dev_set import DevSet
from hiero.training.config.schema import SystemConfig
from hiero.training.run import DevBench
from hiero.training.tune.lesson_weights import lesson_weights, tune_strength
from hiero.translation.model_folder.manifest import Manifest
from hiero.translation.translator import Translator


def _strength(translator: Translator, dev: DevSet, resources: Resources) -> dict[str, float]:
    return {"strength": tune_strength(translator, dev, resources.thread_count)}


def _weights(bench: DevBench, config: SystemConfig, start: Manifest, name: str) -> dict[str, float]:
    start = replace(start, weights=start.weights | lesson_weights(start.weights, 1.0))
    if config.tune.iterations == 0:
        return start.weights
    strength = bench.stage(name, start, _strength).facts["strength"]
    return start.weights | lesson_weights(start.weights, strength)


def with_lesson_weights(bench: DevBench, config: SystemConfig, manifest: Manifest) -> Manifest:
    if config.model.rules == "stored":  # it cannot learn
        return manifest
    plain = _weights(bench, config, manifest.without_network(), "lessons")
    if manifest.fast_weights is None:
        return replace(manifest, weights=plain)
    manifest = replace(manifest, fast_weights=plain)
    return replace(manifest, weights=_weights(bench, config, manifest, "relessons"))
