"""Hierarchical phrase-based translation. `__all__` is the public API; see docs/api.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from hiero.align.aligner import align_corpus
    from hiero.errors import HieroError
    from hiero.evaluate import Evaluation, evaluate_files
    from hiero.explain.explanation import Explanation
    from hiero.grammar.export import export_grammar
    from hiero.grammar.extraction import extract_grammar
    from hiero.grammar.opening import import_grammar
    from hiero.grammar.store import Gap, Rule
    from hiero.lm.training import estimate_lm
    from hiero.pipeline.experiment import run_experiment
    from hiero.pipeline.model import Model, load
    from hiero.pipeline.training import train
    from hiero.preorder.reordering import Reordered, apply_preorder, learn_preorder
    from hiero.report.results import Result
    from hiero.settings import (
        AlignSettings,
        DecodeSettings,
        ExtractSettings,
        PreorderSettings,
        Resources,
        TuneSettings,
    )
    from hiero.text import input_encoding
    from hiero.translate.decoder import Decoder
    from hiero.translate.forcing import Unreachable
    from hiero.translate.results import Derivation, Translation
    from hiero.tune.loop import Tuned, tune_weights

__all__ = [
    "AlignSettings",
    "DecodeSettings",
    "Decoder",
    "Derivation",
    "Evaluation",
    "Explanation",
    "ExtractSettings",
    "Gap",
    "HieroError",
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

# Names load on first use, so that `hiero --help` does not wait for numba.
_MODULES = {
    "align.aligner": ("align_corpus",),
    "errors": ("HieroError",),
    "evaluate": ("Evaluation", "evaluate_files"),
    "explain.explanation": ("Explanation",),
    "grammar.export": ("export_grammar",),
    "grammar.extraction": ("extract_grammar",),
    "grammar.opening": ("import_grammar",),
    "grammar.store": ("Gap", "Rule"),
    "lm.training": ("estimate_lm",),
    "pipeline.experiment": ("run_experiment",),
    "pipeline.model": ("Model", "load"),
    "pipeline.training": ("train",),
    "preorder.reordering": ("Reordered", "apply_preorder", "learn_preorder"),
    "report.results": ("Result",),
    "settings": (
        "AlignSettings",
        "DecodeSettings",
        "ExtractSettings",
        "PreorderSettings",
        "Resources",
        "TuneSettings",
    ),
    "text": ("input_encoding",),
    "translate.decoder": ("Decoder",),
    "translate.forcing": ("Unreachable",),
    "translate.results": ("Derivation", "Translation"),
    "tune.loop": ("Tuned", "tune_weights"),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"hiero.{module}"), name)
    raise AttributeError(f"module 'hiero' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
