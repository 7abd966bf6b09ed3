"""The public API. `__init__.py` reads these imports, and runs each on first use."""

from .api.decoder import Decoder, tune_weights
from .api.experiment import run_experiment
from .api.export import export_grammar
from .api.extraction import extract_grammar
from .api.model import Model, load
from .api.pairing import pair_documents
from .api.training import train
from .base.errors import HieroError
from .base.lines import input_encoding
from .base.settings import (
    AlignSettings,
    DecodeSettings,
    ExtractSettings,
    PreorderSettings,
    Resources,
    TuneSettings,
)
from .models.grammar.opening import import_grammar
from .models.grammar.rule import Example, Gap, Rule
from .models.lessons.lesson import Lesson
from .models.lm.training import estimate_lm
from .models.preorder.learning import learn_preorder
from .models.preorder.reordering import Reordered, apply_preorder
from .text.segments.draft import Draft, Note
from .training.align.aligner import align_corpus
from .training.evaluation.metrics import Evaluation, evaluate_files
from .training.evaluation.results import Result
from .training.pairing.documents import SentencePair
from .training.tune.loop import Tuned
from .translation.documents.summary import DraftedFile, DraftedFolder
from .translation.explain.explanation import Explanation
from .translation.features.contract import OutputFeature, RuleFeature, SpanFeature
from .translation.forcing import Unreachable
from .translation.forest.forest import Forest
from .translation.forest.graph import Hyperedge, Node
from .translation.forest.semirings import Semiring
from .translation.output.derivation import Derivation
from .translation.output.results import Translation

__version__: str

__all__ = [
    "AlignSettings",
    "DecodeSettings",
    "Decoder",
    "Derivation",
    "Draft",
    "DraftedFile",
    "DraftedFolder",
    "Evaluation",
    "Example",
    "Explanation",
    "ExtractSettings",
    "Forest",
    "Gap",
    "HieroError",
    "Hyperedge",
    "Lesson",
    "Model",
    "Node",
    "Note",
    "OutputFeature",
    "PreorderSettings",
    "Reordered",
    "Resources",
    "Result",
    "Rule",
    "RuleFeature",
    "Semiring",
    "SentencePair",
    "SpanFeature",
    "Translation",
    "TuneSettings",
    "Tuned",
    "Unreachable",
    "align_corpus",
    "apply_preorder",
    "estimate_lm",
    "evaluate_files",
    "export_grammar",
    "extract_grammar",
    "import_grammar",
    "input_encoding",
    "learn_preorder",
    "load",
    "pair_documents",
    "run_experiment",
    "train",
    "tune_weights",
]
