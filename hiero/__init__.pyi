"""The public API. `__init__.py` reads these imports, and runs each on first use."""

from .align.aligner import align_corpus
from .documents.filling import DraftedFile
from .errors import HieroError
from .evaluate import Evaluation, evaluate_files
from .explain.explanation import Explanation
from .fronts.decoder import Decoder, tune_weights
from .fronts.export import export_grammar
from .fronts.extraction import extract_grammar
from .fronts.model import Model, load
from .grammar.opening import import_grammar
from .grammar.rule import Example, Gap, Rule
from .lessons.lesson import Lesson
from .lm.training import estimate_lm
from .pipeline.experiment import run_experiment
from .pipeline.training import train
from .preorder.learning import learn_preorder
from .preorder.reordering import Reordered, apply_preorder
from .report.results import Result
from .settings import (
    AlignSettings,
    DecodeSettings,
    ExtractSettings,
    PreorderSettings,
    Resources,
    TuneSettings,
)
from .text import input_encoding
from .translate.derivation import Derivation
from .translate.drafts import Draft
from .translate.forcing import Unreachable
from .translate.results import Translation
from .tune.loop import Tuned

__version__: str

__all__ = [
    "AlignSettings",
    "DecodeSettings",
    "Decoder",
    "Derivation",
    "Draft",
    "DraftedFile",
    "Evaluation",
    "Example",
    "Explanation",
    "ExtractSettings",
    "Gap",
    "HieroError",
    "Lesson",
    "Model",
    "PreorderSettings",
    "Reordered",
    "Resources",
    "Result",
    "Rule",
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
    "run_experiment",
    "train",
    "tune_weights",
]
