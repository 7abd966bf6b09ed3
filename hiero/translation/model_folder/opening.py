"""A model's files as a translator. All are read or mapped now, since retraining removes them."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from hiero.base.errors import HieroError
from hiero.base.settings import InputFormat, TextSettings
from hiero.models.preorder.reordering import GERMAN, Reorderer, load_reorderer
from hiero.models.weights.checks import unknown_weights
from hiero.text.raw.format1 import Format1Side, Format1Text
from hiero.text.raw.raw_text import RawText
from hiero.text.raw.style import read_style
from hiero.text.segments.codec import TextCodec
from hiero.text.segments.compounds import CompoundSplitter, read_counts
from hiero.translation.features.neural_rescorer import Rescoring
from hiero.translation.input.lattice_reader import takes_lattices, with_lattice_weight
from hiero.translation.input.reader import KnownWords, Reader
from hiero.translation.model_folder.manifest import (
    COUNTS,
    FORMAT_1_CASES,
    MANIFEST,
    STYLES,
    Manifest,
)
from hiero.translation.system import System
from hiero.translation.teaching import Teacher
from hiero.translation.translator import Translator


def open_codec(files: Mapping[str, Path], text: TextSettings) -> TextCodec:
    if text.tokenized:
        return TextCodec(text.languages)
    source, target = (read_style(files[role]) for role in STYLES)
    return RawText(source, target, text)


def _codec(files: Mapping[str, Path], manifest: Manifest) -> TextCodec:
    text = manifest.text
    if manifest.format > 1 or text.tokenized:
        return open_codec(files, text)
    source_counts, target_counts = (read_counts(files[role]) for role in FORMAT_1_CASES)
    source = Format1Side(text.source_language, source_counts)
    target = Format1Side(text.target_language, target_counts)
    return Format1Text(source, target, manifest.capitalized)


def _reorderer(files: Mapping[str, Path], manifest: Manifest) -> Reorderer | None:
    if manifest.preorder.method == GERMAN:
        return load_reorderer(GERMAN, manifest.preorder.skip)
    return None if manifest.preorder.method == "none" else load_reorderer(files["rules"])


def open_translator(
    folder: Path,
    manifest: Manifest,
    system: System | None = None,
    input_format: InputFormat = "text",
) -> Translator:
    """`system` saves opening the rules and the language models again."""
    files = {role: folder / name for role, name in manifest.files.items()}
    weights, fast_weights = manifest.weights, manifest.fast_weights or {}
    if takes_lattices(input_format):
        weights, fast_weights = with_lattice_weight(weights), with_lattice_weight(fast_weights)
    names = tuple(name for name in weights | fast_weights if name.startswith("Lattice"))
    system = system or System(replace(manifest.system_files(folder), weighted=names))
    if fault := unknown_weights(weights | fast_weights, system.features):
        raise HieroError(f"{folder / MANIFEST}: {fault}")
    splitting = manifest.text.split_compounds
    compounds = None if splitting == "never" else CompoundSplitter(read_counts(files[COUNTS]))
    known_words = KnownWords(system, compounds, splitting == "always")
    reader = Reader(
        _codec(files, manifest),
        known_words,
        _reorderer(files, manifest),
        system=system,
        input_format=input_format,
    )
    rescoring = (
        Rescoring(manifest.rescore, tuple(fast_weights.items())) if manifest.rescore else None
    )
    return Translator(system, weights, manifest.decode, reader, rescoring)


def open_teacher(folder: Path, manifest: Manifest, translator: Translator) -> Teacher:
    if translator.system.learner is None:
        kind = "is a model of format 1" if manifest.format == 1 else "has a stored grammar"
        mend = "to upgrade it, run its `hiero train` command again"
        setting = "" if manifest.format == 1 else ', with model.rules = "on-demand"'
        raise HieroError(
            f"{folder} {kind}, which keeps no corpus and cannot learn; {mend}{setting}"
        )
    return Teacher(translator, manifest.text.max_length)
