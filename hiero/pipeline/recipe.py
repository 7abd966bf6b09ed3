"""The stages that make one system. Systems that agree on a stage's inputs share it."""

from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from hiero.align.aligner import align_corpus
from hiero.corpus.links import format_links
from hiero.corpus.parallel import read_parallel
from hiero.errors import HieroError
from hiero.features import starting_weights, switched_weights
from hiero.files import write_lines
from hiero.grammar.extraction import extract_grammar
from hiero.lm.loading import copy_lm
from hiero.lm.training import estimate_class_lm, estimate_lm
from hiero.pipeline.config import DataFiles, SystemConfig
from hiero.pipeline.frontend import count_files
from hiero.pipeline.model import Manifest, Model, parts_of
from hiero.pipeline.preparation import language_of, prepare_corpus, prepare_target
from hiero.pipeline.stages import Stage, Stages
from hiero.preorder.reordering import GERMAN, apply_preorder, learn_preorder, load_reorderer, report
from hiero.settings import Resources
from hiero.text import Lines, input_encoding, name_of
from hiero.translate.system import Files, System
from hiero.tune.loop import Tuned, read_dev_set, tune


class Trained(NamedTuple):
    manifest: Manifest
    model: Model
    tuned: Tuned
    key: str  # names all that the model depends on
    facts: dict[str, Any]


class _Aligned(NamedTuple):
    source: Path
    links: Path
    trees: Path | None
    rules: Path | None = None


def check(config: SystemConfig) -> None:
    """Refuse at once what would otherwise fail after minutes of work."""
    data, preorder = config.data, config.preorder
    syntax = [name for name in config.features if not switched_weights([name])]
    has_method = preorder.method != "none"
    faults = {
        "there is no corpus; give --source and --target, or [data] in a config": not data.source,
        "dev_target needs dev_source": data.dev_target and not data.dev_source,
        "links count tokens, so a given alignment needs --tokenized": (
            data.alignment and not config.text.tokenized
        ),
        f"the feature {''.join(syntax[:1])} needs source_trees or target_trees": (
            syntax and not (data.source_trees or data.target_trees)
        ),
        "preordering needs source_trees": has_method and not data.source_trees,
        "preordering needs dev_trees for dev_source": has_method
        and data.dev_source
        and not data.dev_trees,
        "preorder.target_trees needs data.target_trees": preorder.target_trees
        and not data.target_trees,
    }
    for cause, found in faults.items():
        if found:
            raise HieroError(cause)
    if preorder.method == GERMAN:
        load_reorderer(GERMAN, preorder.skip)


def _existing(path: Path) -> Path | None:
    return path if path.exists() else None


class Recipe:
    """Trains systems into the stage cache of one folder."""

    def __init__(self, folder: Path, resources: Resources) -> None:
        self.folder, self.stages, self._resources = folder, Stages(folder), resources
        self._system: System | None = None

    def _digests(self, *paths: str | Path | None) -> list[str | None]:
        return list(map(self.stages.digest, paths))

    def _resolved(self, config: SystemConfig) -> SystemConfig:
        data, text, copy = config.data, config.text, self.stages.rereadable
        files: dict[str, Any] = {
            key: copy(value) if isinstance(value, str) else tuple(map(copy, value))
            for key, value in vars(data).items()
            if value
        }
        source = text.source_language or (language_of(data.source) if data.target else None)
        target = text.target_language or language_of(data.target)
        text = replace(text, source_language=source, target_language=target)
        return replace(config, data=DataFiles(**files), text=text)

    def _corpus(self, config: SystemConfig) -> Stage:
        data = config.data
        files = data.source, data.target, data.alignment, data.source_trees, data.target_trees
        text = config.text
        text = replace(text, split_compounds="never") if text.split_compounds == "unknown" else text
        inputs = self._digests(*files), text, data.dev_source is None
        return self.stages.run("prepare", inputs, lambda out: prepare_corpus(out, data, text))

    def _align(self, config: SystemConfig, source: Path, target: Path) -> Path:
        def make(out: Path) -> None:
            links = align_corpus(source, target, settings=config.align, resources=self._resources)
            write_lines(out / "links", map(format_links, links))

        return (
            self.stages.run("align", (self._digests(source, target), config.align), make).folder
            / "links"
        )

    def _aligned(self, config: SystemConfig, corpus: Path) -> _Aligned:
        source, target, trees = (
            corpus / "source",
            corpus / "target",
            _existing(corpus / "source.trees"),
        )
        links = _existing(corpus / "links") or self._align(config, source, target)
        settings = config.preorder
        if settings.method == "none" or trees is None:
            return _Aligned(source, links, trees)
        target_trees = corpus / "target.trees" if settings.target_trees else None

        def make(out: Path) -> None:
            rules, skip = (
                (GERMAN, settings.skip) if settings.method == GERMAN else (out / "rules", ())
            )
            if rules != GERMAN:
                learn_preorder(trees, links, rules, settings=settings, target_trees=target_trees)
            results = list(apply_preorder(rules, trees, text=source, alignment=links, skip=skip))
            write_lines(out / "source", (" ".join(result.words) for result in results))
            write_lines(out / "trees", (result.tree for result in results))
            write_lines(out / "links", (format_links(result.links) for result in results))
            write_lines(out / "report", report(results))

        inputs = self._digests(source, trees, links, target_trees), settings
        out = self.stages.run("preorder", inputs, make).folder
        # Aligners do better on text that is already in order, so own links are made again.
        links = (
            out / "links" if config.data.alignment else self._align(config, out / "source", target)
        )
        return _Aligned(out / "source", links, out / "trees", _existing(out / "rules"))

    def _language_models(self, config: SystemConfig, corpus: Path) -> dict[str, Path]:
        data, settings, texts = config.data, config.lm, [corpus / "target"]
        if data.monolingual:
            lines = (line for path in data.monolingual for line in Lines(path))

            def prepare(out: Path) -> None:
                words = filter(None, prepare_target(lines, corpus, config.text))
                write_lines(out / "text", map(" ".join, words))

            inputs = self._digests(*data.monolingual, texts[0]), config.text
            texts.append(self.stages.run("monolingual", inputs, prepare).folder / "text")

        def make(out: Path) -> None:
            if data.lm is None:
                estimate_lm(texts, binary=out / "lm", order=settings.order)
            else:
                copy_lm(data.lm, out / "lm")

        given = self._digests(data.lm), config.text.encoding
        made_of = given if data.lm else [*self._digests(*texts), settings.order]
        files = {"lm": self.stages.run("lm", made_of, make).folder / "lm"}
        if settings.classes:
            out = self.stages.run(
                "classes",
                (self._digests(*texts), settings.classes, settings.class_order),
                lambda out: estimate_class_lm(texts, out / "lm", out / "classes", settings),
            ).folder
            files |= {"class_lm": out / "lm", "classes": out / "classes"}
        return files

    def _grammar(self, config: SystemConfig, corpus: Path, aligned: _Aligned) -> Stage:
        text = aligned.source, corpus / "target", aligned.links
        trees = aligned.trees, _existing(corpus / "target.trees")

        def make(out: Path) -> dict[str, int]:
            count = extract_grammar(
                *text,
                out / "grammar",
                settings=config.extract,
                source_trees=trees[0],
                target_trees=trees[1],
                resources=self._resources,
            )
            return {"rules": count}

        return self.stages.run("extract", (self._digests(*text, *trees), config.extract), make)

    def _open(self, files: Files) -> System:
        if self._system is None or self._system.files != files:
            self._system = System(files)
        return self._system

    def _tune(self, config: SystemConfig, corpus: Path, start: Manifest) -> Stage:
        data = config.data
        source = data.dev_source or corpus / "dev.source"
        references = data.dev_target if data.dev_source else (corpus / "dev.target",)
        trees = data.dev_trees if data.dev_source else _existing(corpus / "dev.trees")
        trees = trees if config.preorder.method != "none" else None

        def make(_: Path) -> dict[str, Any]:
            model = Model(self.folder, start, self._open(start.system_files(self.folder)))
            frontend, engine = parts_of(model)
            lines, *targets = _dev_lines(source, references)
            sentences = chain.from_iterable(frontend.sentences(lines, name_of(source), trees))
            units = [frontend.units(sentence, frontend.glossary(None)) for sentence in sentences]
            groups = [
                list(map(frontend.reference_words, row)) for row in zip(*targets, strict=True)
            ]
            return vars(tune(engine, units, groups, config.tune, self._resources))

        return self.stages.run(
            "tune", (start, self._digests(source, *references, trees), config.tune), make
        )

    def train(self, config: SystemConfig) -> Trained:
        config = self._resolved(config)
        with input_encoding(config.text.encoding), self.stages.naming_pipes():
            if config.data.dev_source:  # its faults should show before the long stages
                _dev_lines(config.data.dev_source, config.data.dev_target)
            corpus = self._corpus(config)
            paths = self._language_models(config, corpus.folder)
            aligned = self._aligned(config, corpus.folder)
            grammar = self._grammar(config, corpus.folder, aligned)
            paths |= {"grammar": grammar.folder / "grammar"} | (
                {"rules": aligned.rules} if aligned.rules else {}
            )
            paths |= {name: corpus.folder / name for name in count_files(config.text)}
            start = _untuned(
                config,
                {role: path.relative_to(self.folder).as_posix() for role, path in paths.items()},
                corpus.facts["capitalized"],
            )
            stage = self._tune(config, corpus.folder, start)
        tuned = Tuned(**stage.facts)
        manifest = replace(start, weights=tuned.weights)
        model = Model(self.folder, manifest, self._open(start.system_files(self.folder)))
        return Trained(manifest, model, tuned, stage.folder.name, corpus.facts | grammar.facts)


def _dev_lines(source: str | Path, references: tuple[str | Path, ...]) -> list[list[str]]:
    """Without references, the source file holds both sides."""
    return read_dev_set(source, references) if references else list(read_parallel(source, None)[:2])


def _untuned(config: SystemConfig, files: dict[str, str], capitalized: bool) -> Manifest:
    switches = {*config.features, *config.decode.switches}
    decode = replace(config.decode, glue2="glue2" in switches, inverted_glue="inverted" in switches)
    given = [name for name, value in vars(config.data).items() if value]
    weights = starting_weights(switches, [*files, *given])
    return Manifest(files, config.text, capitalized, config.preorder, decode, weights)
