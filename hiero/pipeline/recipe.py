"""The stages that make one system, in order. Systems that agree on a stage's inputs share it."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from hiero.corpus.dev_set import read_dev_set
from hiero.features import starting_weights
from hiero.fronts.model import Model
from hiero.grammar.extraction import extract_grammar
from hiero.model_folder.manifest import COUNTS, STYLES, Manifest
from hiero.model_folder.opening import open_translator
from hiero.pipeline.alignment_stages import Aligned, aligned_source
from hiero.pipeline.config import SystemConfig
from hiero.pipeline.lm_stages import language_models
from hiero.pipeline.preparation import prepare_corpus
from hiero.pipeline.stages import Stage, Stages
from hiero.segments.languages import language_of_file
from hiero.settings import DataFiles, Resources
from hiero.text import input_encoding
from hiero.translate.system import System
from hiero.tune.loop import Tuned, tune


class Trained(NamedTuple):
    manifest: Manifest
    model: Model
    tuned: Tuned
    key: str  # names all that the model depends on
    facts: dict[str, Any]


class Recipe:
    """Trains systems into the stage cache of one folder."""

    def __init__(self, folder: Path, resources: Resources) -> None:
        self.folder, self.stages, self._resources = folder, Stages(folder), resources
        self._system: System | None = None

    def train(self, config: SystemConfig) -> Trained:
        config = self._resolved(config)
        with input_encoding(config.text.encoding), self.stages.naming_pipes():
            if config.data.dev_source:  # its faults should show before the long stages
                read_dev_set(config.data.dev_source, config.data.dev_target)
            corpus = self._prepare(config)
            files = language_models(self.stages, config, corpus)
            aligned = aligned_source(self.stages, config, corpus, self._resources)
            grammar = self._extract(config, corpus, aligned)
            files["grammar"] = grammar.folder / "grammar"
            files |= {role: path for role in (COUNTS, *STYLES) if (path := corpus.optional(role))}
            if aligned.rules:
                files["rules"] = aligned.rules
            untuned = self._untuned(config, files)
            tuning = self._tune(config, corpus, untuned)
        tuned = Tuned(**tuning.facts)
        manifest = replace(untuned, weights=tuned.weights)
        model = Model(self.folder, manifest, self._open(manifest))
        return Trained(manifest, model, tuned, tuning.folder.name, corpus.facts | grammar.facts)

    def _resolved(self, config: SystemConfig) -> SystemConfig:
        """With copies in place of pipes, and the languages that the files' names give."""
        data, text, copy = config.data, config.text, self.stages.rereadable
        files: dict[str, Any] = {
            key: copy(value) if isinstance(value, str) else tuple(map(copy, value))
            for key, value in vars(data).items()
            if value
        }
        source = text.source_language or (language_of_file(data.source) if data.target else None)
        target = text.target_language or language_of_file(data.target)
        text = replace(text, source_language=source, target_language=target)
        return replace(config, data=DataFiles(**files), text=text)

    def _prepare(self, config: SystemConfig) -> Stage:
        data, text = config.data, config.text
        if text.split_compounds == "unknown":  # that leaves the corpus as it is
            text = replace(text, split_compounds="never")
        files = data.source, data.target, data.alignment, data.source_trees, data.target_trees
        inputs = self.stages.digests(*files), text, data.dev_source is None
        return self.stages.run("prepare", inputs, lambda out: prepare_corpus(out, data, text))

    def _extract(self, config: SystemConfig, corpus: Stage, aligned: Aligned) -> Stage:
        text = aligned.source, corpus.folder / "target", aligned.links
        target_trees = corpus.optional("target.trees")

        def make(out: Path) -> dict[str, int]:
            count = extract_grammar(
                *text,
                out / "grammar",
                settings=config.extract,
                source_trees=aligned.trees,
                target_trees=target_trees,
                resources=self._resources,
            )
            return {"rules": count}

        inputs = self.stages.digests(*text, aligned.trees, target_trees), config.extract
        return self.stages.run("extract", inputs, make)

    def _untuned(self, config: SystemConfig, files: dict[str, Path]) -> Manifest:
        switches = {*config.features, *config.decode.switches}
        decode = replace(
            config.decode, glue2="glue2" in switches, inverted_glue="inverted" in switches
        )
        given = [name for name, value in vars(config.data).items() if value]
        weights = starting_weights(switches, [*files, *given])
        names = {role: path.relative_to(self.folder).as_posix() for role, path in files.items()}
        return Manifest(names, config.text, config.preorder, decode, weights)

    def _open(self, manifest: Manifest) -> System:
        files = manifest.system_files(self.folder)
        if self._system is None or self._system.files != files:
            self._system = System(files)
        return self._system

    def _tune(self, config: SystemConfig, corpus: Stage, untuned: Manifest) -> Stage:
        data = config.data
        source = data.dev_source or corpus.folder / "dev.source"
        references = data.dev_target if data.dev_source else (corpus.folder / "dev.target",)
        trees = data.dev_trees if data.dev_source else corpus.optional("dev.trees")
        trees = trees if config.preorder.method != "none" else None

        def make(_: Path) -> dict[str, Any]:
            translator = open_translator(self.folder, untuned, self._open(untuned))
            dev = read_dev_set(source, references, trees)
            return vars(tune(translator, dev, config.tune, self._resources))

        inputs = untuned, self.stages.digests(source, *references, trees), config.tune
        return self.stages.run("tune", inputs, make)
