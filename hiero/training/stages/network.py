"""The stage that trains a system's network."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from hiero.base import memory_needs
from hiero.base.budget import Need
from hiero.base.errors import log
from hiero.base.lines import Lines, split_tokens
from hiero.base.settings import NeuralSettings
from hiero.models.neural.plan import MIN_WORDS, plan_for
from hiero.models.neural.storage import write_network
from hiero.models.neural.training import train_network
from hiero.text.corpus.dev_set import DevFiles
from hiero.training.config.defaults import rescoring_tune_settings
from hiero.training.config.schema import SystemConfig
from hiero.training.run import DevBench
from hiero.training.sizing import SystemSizes
from hiero.training.stages.cache import Stage
from hiero.training.stages.tune import TunedSystem, tuned
from hiero.translation.features.built_in import starts_of
from hiero.translation.features.network import NetworkScore
from hiero.translation.model_folder.manifest import NETWORK, Manifest
from hiero.translation.translator import Translator


def _as_searched(
    translator: Translator, files: DevFiles
) -> tuple[list[list[str]], list[list[str]]]:
    """The dev set's words as the network will meet them, with its first reference."""
    dev = files.read()
    sources = [[token.word for token in one.tokens] for one in translator.reader.read_dev(dev)]
    return sources, list(map(translator.codec.target_words, dev.references[0]))


def _train(
    bench: DevBench, corpus: tuple[Path, Path, Path], settings: NeuralSettings, plain: Manifest
) -> Stage | None:
    """Train on a prepared source, its target and links; or return None if they are too few."""
    stages, dev = bench.run.stages, bench.dev
    words = sum(len(split_tokens(line)) for line in Lines(corpus[1]))
    if not (plan := plan_for(words, settings)):
        log.info(
            "the network is left out: it needs %s target words, and the corpus has %s",
            f"{MIN_WORDS:,}",
            f"{words:,}",
        )
        return None
    inputs = stages.digests(*corpus, *dev.paths), plan
    checkpoint = stages.checkpoint(NETWORK, inputs)

    def make(out: Path) -> None:
        dev_words = _as_searched(bench.translator(plain), dev)
        threads = bench.run.resources.thread_count
        network = train_network(corpus, dev_words, plan, checkpoint, threads)
        write_network(out / NETWORK, network)

    return stages.run(NETWORK, inputs, make)


def needs(config: SystemConfig, sizes: SystemSizes) -> Iterator[tuple[str, Need]]:
    is_on = NetworkScore.switch in config.features
    if is_on and (plan := plan_for(sizes.target or 1, config.neural)):
        yield "network", memory_needs.training_network(sizes.words, plan.width)


def with_network(
    bench: DevBench, config: SystemConfig, corpus: tuple[Path, Path, Path], plain: Manifest
) -> TunedSystem | None:
    """Train a network, and tune the weights that choose with it. The search keeps `plain`'s."""
    stage = NetworkScore.switch in config.features and _train(bench, corpus, config.neural, plain)
    if not stage:
        return None
    start = replace(
        plain,
        files=plain.files | {NETWORK: bench.run.name_of(stage.folder / NETWORK)},
        weights=plain.weights | starts_of([NetworkScore()]),
        rescore=config.rescore,
        fast_weights=plain.weights,
    )
    return tuned(bench, start, rescoring_tune_settings(config), "retune")


def better_of(plain: TunedSystem, rescored: TunedSystem | None) -> TunedSystem:
    """Keep the network only if it helps on the dev set."""
    if rescored is None:
        return plain
    if rescored.result.objective > plain.result.objective:
        return rescored
    cause = "the network is left out: it does not help on the dev set (%.2f with it, %.2f without)"
    log.info(cause, rescored.result.score, plain.result.score)
    return plain
