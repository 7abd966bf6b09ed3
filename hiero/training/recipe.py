"""The stages that make one system, in order. Systems that agree on a stage's inputs share it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from hiero.base.budget import Need, check_needs, fitted, return_freed_memory
from hiero.base.errors import HieroError, log, without_notes
from hiero.base.lines import input_encoding
from hiero.base.settings import DataFiles, ModelSettings, Resources, TuneSettings
from hiero.formats.bitexts import corpus_files
from hiero.models.extraction.aligned import read_aligned
from hiero.models.extraction.storing import write_grammar
from hiero.models.grammar.opening import import_grammar, open_grammar
from hiero.models.on_demand.building import index_corpus
from hiero.models.on_demand.origins import read_origins, short_names
from hiero.models.syntax.extraction import write_tree_grammar
from hiero.models.syntax.presets import for_training
from hiero.models.weights.features import NEURAL, starting_weights
from hiero.text.corpus.dev_set import DevFiles, read_dev_set
from hiero.text.languages import LanguagePair, language_of_file
from hiero.training.config.schema import SystemConfig
from hiero.training.prepare.preparation import prepare_corpus
from hiero.training.stages.align import Aligned, aligned_source
from hiero.training.stages.cache import Stage, Stages
from hiero.training.stages.dev import dev_files
from hiero.training.stages.lm import language_models
from hiero.training.stages.network import network_stage
from hiero.training.stages.sizing import system_needs
from hiero.training.tune.beam_width import choose_beam
from hiero.training.tune.lesson_weights import lesson_weights, tune_strength
from hiero.training.tune.loop import Tuned, tune
from hiero.translation.model_folder.manifest import COUNTS, NETWORK, STYLES, Manifest
from hiero.translation.model_folder.opening import open_translator
from hiero.translation.system import System
from hiero.translation.translator import Translator

# The lists hardly change with the weights that rescore them, so few rounds are needed.
_RESCORING_ROUNDS = 2
_MAX_RULES = 30  # per source side; more cost much time, and gain little on dev sets


class Tuning(NamedTuple):
    manifest: Manifest  # with the tuned weights
    tuned: Tuned
    key: str  # names all that the model depends on


class Trained(NamedTuple):
    system: System  # of the chosen tuning
    chosen: Tuning  # one of the next two
    plain: Tuning  # without a network
    rescored: Tuning | None  # with one, if one was trained
    facts: dict[str, Any]
    dev: DevFiles

    @property
    def curve(self) -> list[float]:
        """The dev scores of all rounds that led to the chosen weights."""
        later = [] if self.chosen is self.plain else self.chosen.tuned.curve
        return self.plain.tuned.curve + later


def with_preset(config: SystemConfig) -> SystemConfig:
    """Syntax-based rules are always stored. Those that match trees back off to glue."""
    if not config.extract.has_tree_rules:
        if config.extract.preset is None and config.extract.max_rules is None:
            return replace(config, extract=replace(config.extract, max_rules=_MAX_RULES))
        return config
    glue = ("glue2", "inverted") if config.matches_source_trees else ()
    return replace(
        config,
        extract=for_training(config.extract),
        model=ModelSettings(rules="stored"),
        features=(*config.features, *glue),
    )


def _with_languages(config: SystemConfig, languages: LanguagePair) -> SystemConfig:
    text = replace(config.text, source_language=languages[0], target_language=languages[1])
    return replace(config, text=text)


def _helps(rescored: Tuned, plain: Tuned, settings: TuneSettings) -> bool:
    gain = rescored.score - plain.score
    if (gain if settings.objective == "bleu" else -gain) > 0:
        return True
    cause = "the network is left out: it does not help on the dev set (%.2f with it, %.2f without)"
    log.info(cause, rescored.score, plain.score)
    return False


class Recipe:
    """Trains systems into the stage cache of one folder."""

    def __init__(self, folder: Path, resources: Resources) -> None:
        self.folder, self.stages, self._resources = folder, Stages(folder, self._tidy), resources
        self._system: System | None = None
        self._needs: dict[str, Need] = {}

    def _tidy(self) -> None:
        if self._system:
            self._system.finders.clear()
        return_freed_memory()

    def check_memory(self, configs: Iterable[SystemConfig], test_lines: Sequence[str] = ()) -> None:
        """Before any work, for all the systems that will be trained."""
        for config in configs if self._resources.memory else ():
            with input_encoding(config.text.encoding), self.stages.naming_pipes(), without_notes():
                for stage, need in system_needs(self._resolved(config), test_lines).items():
                    self._needs[stage] = Need(*map(max, need, self._needs.get(stage, need)))
        check_needs(self._needs, self._resources)

    def resources_for(self, stage: str) -> Resources:
        """With no more threads than that stage has memory for."""
        need = self._needs.get(stage)
        return fitted(need, self._resources) if need else self._resources

    def train(self, config: SystemConfig) -> Trained:
        config = self._resolved(config)
        with input_encoding(config.text.encoding), self.stages.naming_pipes():
            if config.data.dev_target:  # its faults should show before the long stages
                read_dev_set(config.data.dev_source or "", config.data.dev_target)
            for written in config.data.transfer_rules:
                if open_grammar(written).traits.source_trees and not config.matches_source_trees:
                    preset = config.extract.preset
                    raise HieroError(f"{written} has source trees, but {preset} takes plain text")
            corpus = self._prepare(config)
            config = _with_languages(config, corpus.facts["languages"])
            if any(languages := config.text.languages) and not all(languages):
                side = "target" if languages[0] else "source"
                log.info("the files name no %s language; --%s-language can name it", side, side)
            dev = dev_files(self.stages, config, corpus)
            files = language_models(self.stages, config, corpus)
            aligned = aligned_source(self.stages, config, corpus, self.resources_for("align"))
            grammar = self._extract(config, corpus, aligned)
            files["grammar"] = self._with_transfer_rules(
                grammar.folder / "grammar", config.data.transfer_rules
            )
            files |= {role: path for role in (COUNTS, *STYLES) if (path := corpus.optional(role))}
            if aligned.rules:
                files["rules"] = aligned.rules
            start = self._untuned(config, files)
            if config.decode.beam is None and not config.extract.has_tree_rules:
                start = self._with_beam(start, dev)
            plain, rescored = self._tune(start, dev, config.tune), None
            if NEURAL.switch in config.features:
                text = aligned.source, corpus.folder / "target"
                rescored = self._with_network(config, text, dev, plain.manifest)
            helps = rescored and _helps(rescored.tuned, plain.tuned, config.tune)
            chosen = rescored if rescored and helps else plain
        return Trained(
            self._open(chosen.manifest), chosen, plain, rescored, corpus.facts | grammar.facts, dev
        )

    def _resolved(self, config: SystemConfig) -> SystemConfig:
        """With folders' files, copies in place of pipes, and the languages that names give."""
        data, text, copy = config.data, config.text, self.stages.rereadable
        files: dict[str, Any] = {key: value for key, value in vars(data).items() if value}
        for key in files.keys() & {"corpus", "dev_corpus", "dictionary"}:
            files[key] = corpus_files(files[key])
        for key, value in files.items():
            files[key] = copy(value) if isinstance(value, str) else tuple(map(copy, value))
        source, target = (
            next(filter(None, map(language_of_file, paths if data.target else ())), None)
            for paths in (data.source, data.target)
        )
        languages = text.source_language or source, text.target_language or target
        return _with_languages(replace(config, data=DataFiles(**files)), languages)

    def _prepare(self, config: SystemConfig) -> Stage:
        data, text = config.data, config.text
        if text.split_compounds == "unknown":  # that leaves the corpus as it is
            text = replace(text, split_compounds="never")
        others = data.alignment, data.source_trees, data.target_trees
        groups = data.corpus, data.source, data.target, data.dictionary, others
        digests = [self.stages.digests(*group) for group in groups]
        inputs = digests, short_names([*data.source, *data.corpus]), text, data.has_dev_set
        return self.stages.run("prepare", inputs, lambda out: prepare_corpus(out, data, text))

    def _extract(self, config: SystemConfig, corpus: Stage, aligned: Aligned) -> Stage:
        text = aligned.source, corpus.folder / "target", aligned.links
        target_trees = corpus.optional("target.trees")
        origins = corpus.folder / "origins"

        def make(out: Path) -> dict[str, int]:
            if config.extract.has_tree_rules:
                trees = aligned.trees, target_trees
                return {"rules": write_tree_grammar(text, trees, config.extract, out / "grammar")}
            read = read_aligned(text, (aligned.trees, target_trees), config.extract)
            if config.model.rules == "stored":
                return {"rules": write_grammar(read, out / "grammar", self._resources)}
            count = index_corpus(read, read_origins(origins), out / "grammar", self._resources)
            return {"rules": count}

        files = self.stages.digests(*text, aligned.trees, target_trees, origins)
        return self.stages.run("extract", (files, config.extract, config.model), make)

    def _with_transfer_rules(self, grammar: Path, paths: tuple[str, ...]) -> Path:
        def make(out: Path) -> None:
            import_grammar([grammar, *paths], out / "grammar")

        if not paths:
            return grammar
        inputs = self._name(grammar), self.stages.digests(*paths)
        return self.stages.run("transfer", inputs, make).folder / "grammar"

    def _name(self, path: Path) -> str:
        return path.relative_to(self.folder).as_posix()

    def _untuned(self, config: SystemConfig, files: dict[str, Path]) -> Manifest:
        switches = {*config.features, *config.decode.switches}
        decode = replace(
            config.decode, glue2="glue2" in switches, inverted_glue="inverted" in switches
        )
        given = [name for name, value in vars(config.data).items() if value]
        given += ["tree_rules"] if config.extract.has_tree_rules else []
        weights = starting_weights(switches, [*files, *given])
        names = {role: self._name(path) for role, path in files.items()}
        return Manifest(names, config.text, config.preorder, decode, weights)

    def _open(self, manifest: Manifest) -> System:
        files = manifest.system_files(self.folder)
        if self._system is None or self._system.files != files:
            self._system = System(files)
        return self._system

    def _translator(self, manifest: Manifest) -> Translator:
        return open_translator(self.folder, manifest, self._open(manifest))

    def _with_beam(self, start: Manifest, dev: DevFiles) -> Manifest:
        def make(_: Path) -> dict[str, float]:
            resources = self.resources_for("tune")
            return {"beam": choose_beam(self._translator(start), dev.read(), resources)}

        stage = self.stages.run("beam", (start, self.stages.digests(*dev.paths)), make)
        return replace(start, decode=replace(start.decode, beam=stage.facts["beam"]))

    def _tune(
        self, start: Manifest, dev: DevFiles, settings: TuneSettings, name: str = "tune"
    ) -> Tuning:
        def make(_: Path) -> dict[str, Any]:
            resources = self.resources_for("tune")
            return vars(tune(self._translator(start), dev.read(), settings, resources))

        stage = self.stages.run(name, (start, self.stages.digests(*dev.paths), settings), make)
        tuned = Tuned(**stage.facts)
        return Tuning(replace(start, weights=tuned.weights), tuned, stage.folder.name)

    def with_lesson_weights(self, config: SystemConfig, trained: Trained) -> Manifest:
        """For a model that can learn. The other weights stay as they are."""
        manifest, dev = trained.chosen.manifest, trained.dev
        if config.model.rules == "stored":
            return manifest

        def tuned(start: Manifest, name: str) -> dict[str, float]:
            start = replace(start, weights=start.weights | lesson_weights(start.weights, 1.0))
            if config.tune.iterations == 0:
                return start.weights

            def make(_: Path) -> dict[str, float]:
                threads = self.resources_for("tune").thread_count
                return {"strength": tune_strength(self._translator(start), dev.read(), threads)}

            stage = self.stages.run(name, (start, self.stages.digests(*dev.paths)), make)
            return start.weights | lesson_weights(start.weights, stage.facts["strength"])

        with input_encoding(config.text.encoding):
            plain = tuned(manifest.without_network(), "lessons")
            if manifest.fast_weights is None:
                return replace(manifest, weights=plain)
            manifest = replace(manifest, fast_weights=plain)
            return replace(manifest, weights=tuned(manifest, "relessons"))

    def _with_network(
        self, config: SystemConfig, text: tuple[Path, Path], dev: DevFiles, plain: Manifest
    ) -> Tuning | None:
        """The search keeps the weights of `plain`. Those that choose from its lists are tuned."""
        translator = partial(self._translator, plain)
        stage = network_stage(self.stages, text, dev, config.neural, translator, self._resources)
        if stage is None:
            return None
        start = replace(
            plain,
            files=plain.files | {NETWORK: self._name(stage.folder / NETWORK)},
            weights=plain.weights | {NEURAL.name: NEURAL.start},
            rescore=config.rescore,
            fast_weights=plain.weights,
        )
        asked = config.tune.iterations
        rounds = _RESCORING_ROUNDS if asked is None else min(asked, _RESCORING_ROUNDS)
        kbest = min(config.tune.kbest, config.rescore.shortlist)  # the rest cannot be chosen
        return self._tune(
            start, dev, replace(config.tune, iterations=rounds, kbest=kbest), "retune"
        )
