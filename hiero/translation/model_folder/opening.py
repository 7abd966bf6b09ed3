"""A model's files as a translator. All are read or mapped now, since retraining removes them."""

from collections.abc import Mapping
from pathlib import Path

from hiero.base.errors import HieroError
from hiero.base.settings import InputFormat, TextSettings
from hiero.models.preorder.reordering import GERMAN, WatchedReorderer, load_reorderer
from hiero.models.weights.checks import unknown_weights
from hiero.models.words.cutting import open_cutter
from hiero.text.raw.format1 import Format1Side, Format1Text
from hiero.text.raw.raw_text import RawText
from hiero.text.raw.style import read_style
from hiero.text.segments.codec import TextCodec
from hiero.text.segments.compounds import CompoundSplitter, read_counts
from hiero.translation.features.user import UserFeatures, features_of_model, load_features
from hiero.translation.guessing.guesser import Guesser
from hiero.translation.guessing.transliterator import Transliterator
from hiero.translation.input.known_words import KnownWords
from hiero.translation.input.lattice_reader import takes_lattices
from hiero.translation.input.reader import Reader
from hiero.translation.input.tree_reader import SourceParser
from hiero.translation.model_folder.manifest import (
    COUNTS,
    FORMAT_1_CASES,
    LETTER_LM,
    LETTERS,
    MANIFEST,
    STYLES,
    WORD_PARTS,
    Manifest,
)
from hiero.translation.search.limits import span_limit
from hiero.translation.search.rescorers import Rescoring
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


def _reorderer(files: Mapping[str, Path], manifest: Manifest) -> WatchedReorderer | None:
    if manifest.preorder.method == GERMAN:
        return load_reorderer(GERMAN, manifest.preorder.skip)
    return None if manifest.preorder.method == "none" else load_reorderer(files["rules"])


def _guesser(files: Mapping[str, Path], system: System, exact_terms: bool) -> Guesser | None:
    if not (table := system.parts.word_table):
        return None
    letters = (
        Transliterator(str(files[LETTERS]), str(files[LETTER_LM])) if LETTERS in files else None
    )
    return Guesser(table, system.parts.lexicon, letters, exact_terms)


def _known_words(
    files: Mapping[str, Path], manifest: Manifest, system: System, exact_terms: bool
) -> KnownWords:
    splitting, parts = manifest.text.split_compounds, files.get(WORD_PARTS)
    counts = read_counts(files[COUNTS]) if parts or splitting != "never" else {}
    return KnownWords(
        system.rules,
        None if splitting == "never" else CompoundSplitter(counts),
        splitting == "always",
        open_cutter(parts, counts) if parts else None,
        _guesser(files, system, exact_terms),
        1 if system.rules.traits.source_trees else span_limit(manifest.decode),
    )


def translator_of(
    folder: Path,
    manifest: Manifest,
    system: System,
    input_format: InputFormat = "text",
    exact_terms: bool = False,
) -> Translator:
    """Give an open system the weights, settings and text handling of a manifest."""
    files = {role: folder / name for role, name in manifest.files.items()}
    fast_weights = manifest.fast_weights or {}
    if fault := unknown_weights(manifest.weights | fast_weights, system.features.names):
        raise HieroError(f"{folder / MANIFEST}: {fault}")
    known_words = _known_words(files, manifest, system, exact_terms)
    codec, reorderer = _codec(files, manifest), _reorderer(files, manifest)
    name = manifest.text.source_parser
    parser = SourceParser(name, manifest.parser_version or "") if name else None
    reader = Reader(system, codec, input_format, known_words, reorderer, parser)
    search_weights = tuple(fast_weights.items())
    rescoring = Rescoring(manifest.rescore, search_weights) if manifest.rescore else None
    return Translator(system, manifest.weights, manifest.decode, reader, rescoring)


def open_translator(
    folder: Path,
    manifest: Manifest,
    input_format: InputFormat = "text",
    user_features: UserFeatures = (),
    exact_terms: bool = False,
) -> Translator:
    """Open a model. One that was trained with features of the user's own needs those again."""
    own = features_of_model(folder, manifest.user_features or {}, load_features(user_features))
    manifest = manifest.with_lattice_weights() if takes_lattices(input_format) else manifest
    manifest.check_files(folder)
    system = System(manifest.system_files(folder), own)
    return translator_of(folder, manifest, system, input_format, exact_terms)


def open_teacher(folder: Path, manifest: Manifest, translator: Translator) -> Teacher:
    if translator.system.parts.teachable_rules is None:
        kind = "is a model of format 1" if manifest.format == 1 else "has a stored grammar"
        mend = "to upgrade it, run its `hiero train` command again"
        setting = "" if manifest.format == 1 else ', with model.rules = "on-demand"'
        raise HieroError(
            f"{folder} {kind}, which keeps no corpus and cannot learn; {mend}{setting}"
        )
    return Teacher(translator, manifest.text.max_length)
