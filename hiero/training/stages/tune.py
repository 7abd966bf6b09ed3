"""The stages that choose the beam and the weights on the dev set."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from hiero.base import memory_needs
from hiero.base.budget import Need
from hiero.base.settings import Resources, TuneSettings
from hiero.text.corpus.dev_set import DevSet
from hiero.training.config.schema import SystemConfig
from hiero.training.run import DevBench
from hiero.training.sizing import SystemSizes
from hiero.training.tune.beam_width import choose_beam
from hiero.training.tune.loop import Tuned, tune
from hiero.translation.model_folder.manifest import Manifest
from hiero.translation.translator import Translator


class TunedSystem(NamedTuple):
    manifest: Manifest  # with the tuned weights
    result: Tuned
    key: str  # names all that the system depends on


def needs(config: SystemConfig, sizes: SystemSizes) -> Iterator[tuple[str, Need]]:
    """Test sets count under "tune" too."""
    need = memory_needs.tuning(sizes.dev_lines, config.tune)
    if config.model.rules != "stored":
        need = memory_needs.with_rules_on_demand(need, sizes.words, sizes.translated)
    yield "tune", need


def with_beam(bench: DevBench, config: SystemConfig, start: Manifest) -> Manifest:
    if config.decode.beam is not None or config.extract.has_tree_rules:
        return start
    stage = bench.stage("beam", start, lambda *inputs: {"beam": choose_beam(*inputs)})
    return replace(start, decode=replace(start.decode, beam=stage.facts["beam"]))


def tuned(
    bench: DevBench, start: Manifest, settings: TuneSettings, name: str = "tune"
) -> TunedSystem:
    def work(translator: Translator, dev: DevSet, resources: Resources) -> dict[str, Any]:
        return vars(tune(translator, dev, settings, resources))

    stage = bench.stage(name, start, work, settings)
    result = Tuned(**stage.facts)
    return TunedSystem(replace(start, weights=result.weights), result, stage.folder.name)
