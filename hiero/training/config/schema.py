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
from hiero.translation.features.grammar_columns import SOFT_SYNTAX_SWITCHES


@dataclass(frozen=True, kw_only=True)
class Switches(Options):
    features: tuple[str, ...] = option(
        ("paste", "1NT2NT", "reordering", "neural"),
        "features beyond the standard ones",
        choices=SWITCHES,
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
        is_preordered = self.preorder.method != "none"
        return is_preordered or self.matches_source_trees or "constituents" in self.features

    @property
    def needs_phrases(self) -> bool:
        """Whether dependency trees of its source must be given verb phrases and clauses."""
        is_asked = self.preorder.method == "german-clauses" or "constituents" in self.features
        return is_asked or bool(self.text.source_parser)  # whose own trees have them

    def has_trees(self, side: str) -> bool:
        """Whether the "source" or the "target" has trees, or a parser to make them."""
        return bool(getattr(self.data, f"{side}_trees") or getattr(self.text, f"{side}_parser"))

    def parses(self, side: str) -> bool:
        """Whether a side of its corpus must be parsed: it needs trees, and none are given."""
        if getattr(self.data, f"{side}_trees") or not self.has_trees(side):
            return False
        if self.extract.has_tree_rules and PRESETS[self.extract.preset].uses[side == "target"]:
            return True
        is_scored = any(switch in self.features for switch in SOFT_SYNTAX_SWITCHES)
        return is_scored or (self.takes_trees if side == "source" else self.preorder.target_trees)


@dataclass(frozen=True, kw_only=True)
class TestSet(Options):
    name: str = option("test", "name in the results")
    source: str | None = option(None, "text to translate")
    references: tuple[str, ...] = option((), "one or more references")
    trees: str | None = option(None, "trees of the source, for systems that take trees")


@dataclass(frozen=True, kw_only=True)
class Study(Options):
    seeds: tuple[int, ...] = option((1, 2, 3), "each system is tuned once per seed")
    metrics: tuple[str, ...] = option(
        ("ter",), "metrics beside BLEU", choices=("bleu", "ter", "nist")
    )
    note: str = option("", "text to print under the results")
    x_axis: str = option("x", "title of the plot's horizontal axis")


@dataclass(frozen=True, kw_only=True)
class Point(Options):
    """A system's place in the experiment's plot of BLEU."""

    line: str = option("BLEU", "name of the line that it lies on")
    x: float = option(0.0, "its place on the horizontal axis", -1e9)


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
    published: dict[str, dict[str, float]]  # per system: a paper's figures, by their titles
    points: dict[str, Point]
