"""The settings of each stage. A field is a config key and, with dashes, a command-line flag."""

import re
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, Self, get_args

from hiero.base.operating_system import installed_memory, usable_cores
from hiero.base.options import OptionError, Options, option

GrammarFormat = Literal["cdec", "moses", "joshua"]
InputFormat = Literal["text", "plf", "trees"]
TreePresetName = Literal[
    "ghkm",
    "spmt",
    "yamada-knight",
    "tree-to-string",
    "tree-to-tree",
    "treelet",
    "path",
    "stag",
    "sdig",
]
_DEFAULT_MEMORY_CAP = 2 << 30  # more would only replace the file cache


def _bytes_of(size: str) -> int:
    match = re.fullmatch(r"(\d{1,9}(?:\.\d+)?) ?([KMGT])I?B?", size.upper())
    if not match:
        raise OptionError("memory", f"must be a size such as 800M or 2G, not {size!r}")
    return int(float(match[1]) * 1024 ** (1 + "KMGT".index(match[2])))


@dataclass(frozen=True, kw_only=True)
class Resources(Options):
    """What work may use. None of it changes a result."""

    threads: int | None = option(None, "threads to use (default: the cores available)", 1, 4096)
    memory: str | None = option(
        None, "memory that each stage keeps to, as in 800M; a warning tells if one needs more"
    )
    strict_memory: bool = option(False, "refuse before any work if a stage needs more than that")
    scheduler: str | None = option(None, "address of a Dask scheduler to run on")
    work_dir: str | None = option(
        None, "folder for temporary data, shared with a cluster's workers (default: by the output)"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.memory is not None:
            _bytes_of(self.memory)  # a mistake must show before any work is done
        elif self.strict_memory:
            raise OptionError("strict_memory", "needs a budget, such as --memory 2G")

    @property
    def thread_count(self) -> int:
        return self.threads or usable_cores()

    @property
    def memory_bytes(self) -> int:
        """Without a budget, what extraction takes to keep its rows off the disk."""
        if self.memory is None:
            return min(installed_memory() // 4, _DEFAULT_MEMORY_CAP)
        return _bytes_of(self.memory)


@dataclass(frozen=True, kw_only=True)
class DataFiles(Options):
    corpus: tuple[str, ...] = option(
        (), "a file of both sides, or a folder of such: TMX, XLIFF, PO, MO, CSV, TSV or xlsx"
    )
    source: tuple[str, ...] = option(
        (), "source sentences, one a line; or a document, or a folder of such"
    )
    target: tuple[str, ...] = option((), "the target text of each")
    dev_corpus: tuple[str, ...] = option((), "a dev set in any form that a corpus may have")
    dev_source: str | None = option(None, "dev source (default: held out from the corpus)")
    dev_target: tuple[str, ...] = option((), "dev reference; there may be several")
    alignment: str | None = option(None, "links to use instead of aligning; needs tokenized")
    lm: str | None = option(None, "language model to use instead of estimating one")
    monolingual: tuple[str, ...] = option((), "more target text for the language models")
    dictionary: tuple[str, ...] = option((), "word and phrase pairs to train on, as in a glossary")
    source_trees: str | None = option(None, "trees of the source text")
    target_trees: str | None = option(None, "trees of the target text")
    dev_trees: str | None = option(None, "trees of the dev source, if the system takes trees")
    transfer_rules: tuple[str, ...] = option((), "rules that you wrote, to use beside learnt ones")

    @property
    def has_dev_set(self) -> bool:
        return bool(self.dev_source or self.dev_corpus)

    @property
    def counts_lines(self) -> bool:
        """Whether another file has an entry for each line of the corpus."""
        return bool(self.alignment or self.source_trees or self.target_trees)


@dataclass(frozen=True, kw_only=True)
class TextSettings(Options):
    tokenized: bool = option(False, "take tokens and case as they are given")
    source_language: str | None = option(None, "code such as de (default: from the files)")
    target_language: str | None = option(None, "code such as en (default: from the files)")
    encoding: str | None = option(None, "encoding of files that are not UTF-8")
    columns: str | None = option(None, "a table's source and target columns, as in B,C")
    source_parser: str | None = option(None, "parser of the source, as spacy:NAME_OR_FOLDER")
    target_parser: str | None = option(None, "parser of the corpus's target side, likewise")
    max_pairs: int | None = option(None, "train on the first so many usable pairs only", 2)
    max_length: int = option(100, "drop training pairs with more words on a side", 1, 200)
    max_ratio: float = option(9.0, "drop training pairs with one side this many times longer", 1)
    split_compounds: Literal["never", "unknown", "always"] = option(
        "unknown", "split source compounds: only those that have no rule, or in training too"
    )
    cut_words: Literal["auto", "always", "never"] = option(
        "auto", "raw text: learn rules for the parts of rare source words; auto: if most are rare"
    )
    keep_numbers: bool = option(True, "raw text: the output has exactly the numbers of the input")

    @property
    def languages(self) -> tuple[str | None, str | None]:
        return self.source_language, self.target_language


_CHIANG: dict[str, Any] = {
    "max_phrase": 10,
    "max_symbols": 5,
    "max_gaps": 2,
    "min_gap": 1,
    "loose": False,
    "adjacent_gaps": False,
    "smoothing": "none",
    "min_count": 0.0,
    "min_gapped_seen": 1,
    "max_rules": 0,
    "max_gapped_rules": 0,
}
_PRESETS: dict[str | None, dict[str, Any]] = {
    "chiang": _CHIANG,
    "moses": _CHIANG | {"loose": True, "min_gap": 2},
    "phrase": _CHIANG | {"max_gaps": 0},
    None: _CHIANG | {"loose": True, "smoothing": "kneser-ney", "max_rules": 100},
}
_HIERO_ONLY = (
    *("max_symbols", "max_gaps", "min_gap", "adjacent_gaps"),
    *("min_gapped_seen", "max_gapped_rules"),
)
_TREES_ONLY = (
    *("minimal", "binarize", "max_parts", "max_nodes", "max_depth", "max_size", "max_scope"),
    *("backoff", "simplified", "flatten", "dependencies", "max_little", "em_rounds"),
)
# Without a preset, a corpus of more source words than these gets fewer rules per word.
_THINNING = {500_000: {"min_gap": 2}, 1_500_000: {"min_gapped_seen": 2}}


@dataclass(frozen=True, kw_only=True)
class ExtractSettings(Options):
    """Which rules to extract. What is left as None comes from the preset."""

    preset: Literal["chiang", "moses", "phrase", TreePresetName] | None = option(
        None, "a published definition of the rules (default: what translates best)"
    )
    max_phrase: int | None = option(None, "words on either side of an initial phrase pair", 1, 30)
    max_symbols: int | None = option(None, "words plus gaps on a rule's source side", 1, 30)
    max_gaps: int | None = option(None, "gaps in a rule", 0, 2)
    min_gap: int | None = option(None, "source words that a gap must cover", 1, 30)
    loose: bool | None = option(None, "allow unaligned words at the edges of phrases and gaps")
    adjacent_gaps: bool | None = option(None, "allow two gaps side by side in the source")
    smoothing: Literal["none", "good-turing", "kneser-ney"] | None = option(
        None, "smoothing of the phrase probabilities"
    )
    min_count: float | None = option(None, "drop rules whose fractional count is lower")
    min_gapped_seen: int | None = option(None, "drop rules with gaps that occur less often", 1)
    max_rules: int | None = option(None, "rules to keep per source side; 0 keeps all")
    max_gapped_rules: int | None = option(
        None, "rules to keep per source side with one gap, and half as many with two; 0 keeps all"
    )
    syntax_scale: Literal["plain", "log"] = option(
        "plain", "store soft syntax scores as they are, or as log10 with a floor of 0.01"
    )
    minimal: bool = option(False, "syntax-based: only minimal rules")
    binarize: Literal["none", "left", "right", "head"] | None = option(
        None, "syntax-based: which child of a node the others are joined to"
    )
    max_parts: int | None = option(None, "syntax-based: minimal rules in a composed one", 1)
    max_nodes: int | None = option(None, "syntax-based: nodes of a composed rule", 1, 25)
    max_depth: int | None = option(None, "syntax-based: its levels, without the words' tags", 1)
    max_size: int | None = option(None, "syntax-based: its nodes, without tags and gaps", 1)
    max_scope: int | None = option(None, "string-to-tree: gaps at an edge or side by side", 1)
    backoff: int | None = option(
        None, "syntax-based: add plain phrase pairs of up to this many words; 0: none", 0, 30
    )
    simplified: bool = option(
        False, "yamada-knight, tree-to-tree, treelet, path: only count plain rules from the links"
    )
    flatten: bool | None = option(None, "yamada-knight: merge the phrases that share a head word")
    dependencies: bool = option(False, "tree-to-tree: use both sides' dependency trees")
    max_little: int | None = option(None, "tree-to-tree: inner nodes of a little tree in EM", 1, 6)
    em_rounds: int | None = option(None, "yamada-knight, tree-to-tree: rounds of EM", 1, 1000)

    def check(self) -> None:
        """Refuse what the preset has no use for. A config may give the two in different layers."""
        foreign = _HIERO_ONLY if self.has_tree_rules else _TREES_ONLY
        if given := next((name for name in foreign if getattr(self, name)), None):
            kind = "does not go with" if self.has_tree_rules else "needs"
            raise OptionError(given, f"{kind} a syntax-based preset, such as ghkm")

    @property
    def has_tree_rules(self) -> bool:
        return self.preset in get_args(TreePresetName)

    def resolved(self, source_words: int) -> Self:
        """These settings with nothing left open, for a corpus of this size."""
        values = dict(_PRESETS[self.preset])
        for size, limits in _THINNING.items():
            values |= limits if self.preset is None and source_words > size else {}
        given = {name: value for name, value in asdict(self).items() if value is not None}
        if self.preset == "phrase":  # a rule is a whole phrase, so one limit is enough
            values["max_symbols"] = self.max_phrase or values["max_symbols"]
        return replace(self, **values | given)


@dataclass(frozen=True, kw_only=True)
class ModelSettings(Options):
    rules: Literal["on-demand", "stored"] = option(
        "on-demand", "keep the corpus and find rules when they are needed, or store them all"
    )
    memory: bool = option(True, "recall the corpus's translations, and repair near matches")
    lexicon: bool = option(True, "learn a word lexicon, against dropped and invented words")
    guesses: bool = option(True, "guess new words and names, join compounds, and inflect terms")


@dataclass(frozen=True, kw_only=True)
class DecodeSettings(Options):
    pop_limit: int = option(200, "candidates that cube pruning takes per span", 1)
    beam: float | None = option(
        None,
        "skip what scores this far below the best; 0: nothing (default: 0; training chooses one)",
    )
    max_span: int | None = option(
        None, "source words that a rule may cover (default: 10, or as in imported weights)", 1
    )
    rule_limit: int = option(30, "rules to consider per source side; 0: no limit")
    label_limit: int | None = option(
        None, "labels to keep per span; 0: no limit (default: the same as rule_limit)"
    )
    mbr: int = option(0, "choose among this many best by minimum Bayes risk; 0: the best score")
    glue_label: tuple[str, ...] = option(
        (), "a label that glue may join; there may be several (default: any, or as imported)"
    )
    glue: bool = option(True, "add the rules S -> <X, X> and S -> <S X, S X>")
    copy: bool = option(True, "add a rule for each word that copies it")
    glue2: bool = option(False, "add the rule X -> <X1 X2, X1 X2>")
    inverted_glue: bool = option(False, "add the rule X -> <X1 X2, X2 X1>")
    distortion_limit: int = option(
        0, "words that glue may jump over, as in phrase-based translation; 0: none", 0, 10
    )

    @property
    def switches(self) -> tuple[str, ...]:
        """The extra glue rules that are on, by their names in a config's `features`."""
        rules = {"glue2": self.glue2, "inverted": self.inverted_glue}
        return tuple(name for name, is_on in rules.items() if is_on)


@dataclass(frozen=True, kw_only=True)
class LmSettings(Options):
    order: int = option(5, "length of the longest n-gram", 1, 6)
    classes: int = option(200, "word classes for a second LM over classes; 0: none", 0, 2000)
    class_order: int = option(6, "length of that model's longest n-gram", 1, 6)


@dataclass(frozen=True, kw_only=True)
class AlignSettings(Options):
    model: Literal["eflomal", "fast_align", "hmm", "ibm4", "itg"] = option(
        "eflomal", "alignment model"
    )
    symmetrize: Literal[
        "grow-diag-final-and", "grow-diag-final", "grow-diag", "grow", "intersection", "union"
    ] = option("grow-diag-final-and", "how the two directions are combined")
    prefix: int = option(0, "align words by their first letters only; 0: whole words")
    stems: bool = option(False, "eflomal: align by three kinds of stem, and let them vote")
    votes: int | None = option(
        None, "stems: those of the six that a link needs (default: 2; for cut words, 3)", 1, 4
    )
    samplers: int = option(
        3, "eflomal: independent samplers whose results are pooled; 0: by the corpus's size", 0, 100
    )
    seed: int = option(1, "eflomal: seed of the samplers")


@dataclass(frozen=True, kw_only=True)
class NeuralSettings(Options):
    """The network's size and training. What is left as None follows the size of the corpus."""

    width: int | None = option(None, "numbers in a word's vector; a multiple of 64", 64, 1024)
    epochs: int | None = option(None, "passes through the corpus", 1, 1000)
    minutes: float | None = option(
        None, "finish within this time, in fewer epochs if need be", 0.01, 100_000
    )
    subwords: int | None = option(None, "parts of words to learn for each language", 10, 100_000)
    dropout: float | None = option(None, "share of values that training hides at random", 0, 0.9)
    seed: int = option(1, "seed of the first weights and of the order of the pairs")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.width and self.width % 64:
            raise OptionError("width", f"must be a multiple of 64, not {self.width}")


@dataclass(frozen=True, kw_only=True)
class RescoreSettings(Options):
    candidates: int = option(300, "translations that the search offers the network", 1, 100_000)
    shortlist: int = option(45, "the most of them that the network scores", 1, 1000)


@dataclass(frozen=True, kw_only=True)
class TuneSettings(Options):
    method: Literal["mira", "mert"] = option("mira", "optimiser")
    objective: Literal["bleu", "ter-bleu"] = option("bleu", "BLEU, or (TER - BLEU) / 2")
    chrf_share: float | None = option(None, "with BLEU: the share of chrF in what is raised", 0, 1)
    iterations: int | None = option(None, "rounds at most (default: 6 for MIRA, 15 for MERT)")
    max_lines: int | None = option(None, "tune on so many lines from all over the dev set only", 1)
    kbest: int = option(100, "translations per sentence and round", 1, 100_000)
    restarts: int = option(5, "MERT: random starting points per round", 0, 10_000)
    directions: int = option(5, "MERT: random directions per sweep, beside the axes", 0, 10_000)
    seed: int = option(1, "seed of the optimiser")

    @property
    def rounds(self) -> int:
        return {"mira": 6, "mert": 15}[self.method] if self.iterations is None else self.iterations


@dataclass(frozen=True, kw_only=True)
class PreorderSettings(Options):
    method: Literal["none", "german-clauses", "rewrite", "mined"] = option(
        "none", "how to reorder the source"
    )
    min_count: int = option(3, "rewrite: occurrences that a pattern needs", 1)
    min_support: float = option(0.0001, "mined: share of sentences that must hold a sequence", 0, 1)
    target_trees: bool = option(False, "rewrite: align phrases to the nodes of the target trees")
    skip: tuple[str, ...] = option((), "german-clauses: a step to leave out")
