"""What a config file can say. See docs/config.md."""

from dataclasses import dataclass, field

from hiero.base.options import Options, option
from hiero.base.settings import (
    AlignSettings,
    DataFiles,
    DecodeSettings,
    ExtractSettings,
    LmSettings,
    ModelSettings,
    NeuralSettings,
    PreorderSettings,
    RescoreSettings,
    TextSettings,
    TuneSettings,
)
from hiero.models.syntax.presets import PRESETS
from hiero.translation.features.built_in import SWITCHES
from hiero.translation.features.contract import Feature


@dataclass(frozen=True, kw_only=True)
class Switches(Options):
    features: tuple[str, ...] = option(
        ("paste", "1NT2NT", "neural"), "features beyond the standard ones", choices=SWITCHES
    )
    user_features: tuple[str, ...] = option((), "Python files with features of your own")


@dataclass(frozen=True)
class SystemConfig:
    """Everything that decides one trained model. Each field is a table of the file."""

    data: DataFiles = field(default_factory=DataFiles)
    text: TextSettings = field(default_factory=TextSettings)
    align: AlignSettings = field(default_factory=AlignSettings)
    preorder: PreorderSettings = field(default_factory=PreorderSettings)
    lm: LmSettings = field(default_factory=LmSettings)
    extract: ExtractSettings = field(default_factory=ExtractSettings)
    model: ModelSettings = field(default_factory=ModelSettings)
    decode: DecodeSettings = field(default_factory=DecodeSettings)
    neural: NeuralSettings = field(default_factory=NeuralSettings)
    rescore: RescoreSettings = field(default_factory=RescoreSettings)
    tune: TuneSettings = field(default_factory=TuneSettings)
    features: tuple[str, ...] = Switches.features
    user_features: tuple[str | Feature, ...] = ()  # Python files; or from a program, objects

    @property
    def matches_source_trees(self) -> bool:
        return self.extract.has_tree_rules and PRESETS[self.extract.preset].needs[0]

    @property
    def takes_trees(self) -> bool:
        """Whether its input must be parsed."""
        return self.preorder.method != "none" or self.matches_source_trees


@dataclass(frozen=True, kw_only=True)
class TestSet(Options):
    name: str = option("test", "name in the results")
    source: str | None = option(None, "text to translate")
    references: tuple[str, ...] = option((), "one or more references")
    trees: str | None = option(None, "trees of the source, for systems that take trees")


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
