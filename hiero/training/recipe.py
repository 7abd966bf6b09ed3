"""The stages that make one system, in order.

Each has a file in `stages/`. That also says what the stage refuses in a config (`faults`) and how
much memory it takes (`needs`), so that both are known before any work is done.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from hiero.base.budget import Need
from hiero.base.errors import HieroError, without_notes
from hiero.base.lines import input_encoding
from hiero.training.config.defaults import with_preset
from hiero.training.config.schema import SystemConfig
from hiero.training.inputs import with_readable_files
from hiero.training.run import DevBench, TrainingRun
from hiero.training.sizing import system_sizes
from hiero.training.stages import (
    align,
    assemble,
    dev,
    extract,
    lexicon,
    lm,
    memory,
    network,
    parse,
    preorder,
    prepare,
    tune,
    word_order,
    words,
)
from hiero.translation.features.user import UserFeatures, as_sources, load_features


class TrainedSystem(NamedTuple):
    chosen: tune.TunedSystem  # one of the next two
    plain: tune.TunedSystem  # without a network
    rescored: tune.TunedSystem | None  # with one, if one was trained
    facts: dict[str, Any]
    bench: DevBench

    @property
    def curve(self) -> list[float]:
        """The dev scores of all rounds that led to the chosen weights."""
        later = [] if self.chosen is self.plain else self.chosen.result.curve
        return self.plain.result.curve + later


def _stages(run: TrainingRun, config: SystemConfig) -> TrainedSystem:
    corpus, config = prepare.prepared_corpus(run, config)
    bench = DevBench(run, dev.dev_files(run, config, corpus), load_features(config.user_features))
    target_texts = lm.target_texts(run, config, corpus)
    files = lm.language_models(run, config, target_texts)
    trees = parse.corpus_trees(run, config, corpus)
    source = align.aligned_source(run, config, corpus, trees)
    source = preorder.preordered_source(run, config, corpus, source)
    files["grammar"], facts = extract.grammar(run, config, corpus, source)
    files |= word_order.order_models(run, config, corpus, source)
    files |= lexicon.word_lexicon(run, config, corpus, source)
    files |= words.word_models(run, config, corpus, source, target_texts)
    files |= memory.translation_memory(run, config, corpus)
    system = assemble.untuned(bench, config, corpus, source, files)
    system = tune.with_beam(bench, config, system)
    plain = tune.tuned(bench, system, config.tune)
    text = source.source, corpus.folder / "target", source.links
    rescored = network.with_network(bench, config, text, plain.manifest)
    chosen = network.better_of(plain, rescored)
    return TrainedSystem(chosen, plain, rescored, corpus.facts | facts, bench)


def train_system(run: TrainingRun, config: SystemConfig) -> TrainedSystem:
    """Run the stages that the cache lacks, for a config that has been `checked`."""
    config = with_readable_files(run.stages, config)
    with input_encoding(config.text.encoding), run.stages.naming_pipes():
        dev.check_files(config)  # faults in these should show before the long stages
        extract.check_files(config)
        return _stages(run, config)


def checked(config: SystemConfig, user_features: UserFeatures = ()) -> SystemConfig:
    """Refuse at once what would fail after minutes of work. Returns the config with defaults."""
    for stage in (prepare, align, extract, preorder, word_order, dev):
        for fault in stage.faults(config):
            raise HieroError(fault)
    parse.check_parsers(config := with_preset(config))
    features = load_features([*config.user_features, *as_sources(user_features)])
    return replace(config, user_features=features)


def system_needs(config: SystemConfig, test_lines: Iterable[str] = ()) -> dict[str, Need]:
    """Estimate the memory of each stage, by its name."""
    sizes = system_sizes(config, test_lines)
    stages = [prepare, lm, parse, align, preorder, extract, word_order, lexicon, words, memory]
    stages += [tune, network]
    needs = (need for stage in stages for need in stage.needs(config, sizes))
    return {name: parse.with_parsers(config, need) for name, need in needs}


def plan_memory(
    run: TrainingRun, configs: Iterable[SystemConfig], test_lines: Sequence[str] = ()
) -> None:
    """Check a budget against all the systems that will be trained, before any work."""
    if not run.resources.memory:
        return
    most: dict[str, Need] = {}
    for config in configs:
        with input_encoding(config.text.encoding), run.stages.naming_pipes(), without_notes():
            needs = system_needs(with_readable_files(run.stages, config), test_lines)
        most |= {name: Need(*map(max, need, most.get(name, need))) for name, need in needs.items()}
    run.plan_memory(most)
