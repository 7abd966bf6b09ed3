"""What a config file can say. See docs/config.md."""

from dataclasses import dataclass, field
from typing import Literal

from hiero.features import SWITCHES
from hiero.options import Options, option
from hiero.settings import (
    AlignSettings,
    DecodeSettings,
    ExtractSettings,
    LmSettings,
    PreorderSettings,
    TuneSettings,
)


@dataclass(frozen=True, kw_only=True)
class DataFiles(Options):
    source: str | None = option(None, "source text, or one file of `source ||| target` or TSV")
    target: str | None = option(None, "target text")
    dev_source: str | None = option(None, "dev source (default: held out from the corpus)")
    dev_target: tuple[str, ...] = option((), "dev reference; there may be several")
    alignment: str | None = option(None, "links to use instead of aligning; needs tokenized")
    lm: str | None = option(None, "language model to use instead of estimating one")
    monolingual: tuple[str, ...] = option((), "more target text for the language models")
    source_trees: str | None = option(None, "trees of the source text")
    target_trees: str | None = option(None, "trees of the target text")
    dev_trees: str | None = option(None, "trees of the dev source, for preordering")


@dataclass(frozen=True, kw_only=True)
class TextSettings(Options):
    tokenized: bool = option(False, "take tokens and case as they are given")
    source_language: str | None = option(None, "code such as de (default: from the file's name)")
    target_language: str | None = option(None, "code such as en (default: from the file's name)")
    encoding: str | None = option(None, "encoding of files that are not UTF-8")
    max_length: int = option(100, "drop training pairs with more words on a side", 1, 200)
    max_ratio: float = option(9.0, "drop training pairs with one side this many times longer", 1)
    split_compounds: Literal["never", "unknown", "always"] = option(
        "unknown", "split source compounds: only those that have no rule, or in training too"
    )


@dataclass(frozen=True, kw_only=True)
class Switches(Options):
    features: tuple[str, ...] = option(
        ("paste", "1NT2NT"), "features beyond the standard ones", choices=SWITCHES
    )


@dataclass(frozen=True)
class SystemConfig:
    """Everything that decides one trained model. Each field is a table of the file."""

    data: DataFiles = field(default_factory=DataFiles)
    text: TextSettings = field(default_factory=TextSettings)
    align: AlignSettings = field(default_factory=AlignSettings)
    preorder: PreorderSettings = field(default_factory=PreorderSettings)
    lm: LmSettings = field(default_factory=LmSettings)
    extract: ExtractSettings = field(default_factory=ExtractSettings)
    decode: DecodeSettings = field(default_factory=DecodeSettings)
    tune: TuneSettings = field(default_factory=TuneSettings)
    features: tuple[str, ...] = Switches.features


@dataclass(frozen=True, kw_only=True)
class TestSet(Options):
    name: str = option("test", "name in the results")
    source: str | None = option(None, "text to translate")
    references: tuple[str, ...] = option((), "one or more references")
    trees: str | None = option(None, "trees of the source, for preordering")


@dataclass(frozen=True, kw_only=True)
class Study(Options):
    seeds: tuple[int, ...] = option((1, 2, 3), "each system is tuned once per seed")


@dataclass(frozen=True, kw_only=True)
class Download(Options):
    name: str | None = option(None, "the name by which the config refers to the file")
    url: str | None = option(None, "where to get it")
    sha256: str | None = option(None, "its checksum")


@dataclass(frozen=True)
class Config:
    name: str  # of the file, for messages
    base: SystemConfig
    systems: dict[str, SystemConfig]  # the first is the baseline
    baselines: dict[str, str]  # per system that names another one to be compared with
    tests: list[TestSet]
    study: Study
