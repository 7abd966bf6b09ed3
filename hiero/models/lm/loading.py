"""Opening a KenLM model for the compiled search."""

import ctypes
import os
import re
import shutil
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any

import kenlm
import numpy as np

from hiero.base.errors import HieroError, error_at, log
from hiero.base.files import compressed_start, first_bytes, temporary_path
from hiero.base.foreign_formats import BinaryFileError
from hiero.base.lines import Lines, PathLike, name_of, split_tokens
from hiero.base.operating_system import cpp_abi, with_narrow_path
from hiero.engines.decoder import kenlm_native
from hiero.models.grammar.escaping import escape_for_lm
from hiero.models.lm.foreign_arpa import write_clean_arpa
from hiero.models.lm.packed import PACKED_MAGIC, read_packed
from hiero.models.lm.probing import write_probing
from hiero.models.lm.through_python import PythonModel

BINARY_MAGIC = b"mmap lm http://kheafield.com/code"
_MEND = "rebuild it with `hiero lm`, or with KenLM's lmplz and build_binary"
_PLAIN_ARPA = re.compile(rb"\n*\\data\\\nngram 1=\d+\nngram 2=")
_USUAL_ROOM, _MOST_ROOM = 1.5, 10_000  # buckets for each n-gram
_MISSING_UNKNOWN = -100.0
_PROBED_WORDS = 12
_NOT_A_WORD = "\\ not a word"


def _config(room: float) -> Any:
    """`room` is KenLM's `probing_multiplier`, which its Python class holds but does not offer."""
    config = kenlm.Config()
    config.show_progress, config.arpa_complain = False, kenlm.ARPALoadComplain.NONE
    if room != _USUAL_ROOM:
        size = type(config).__basicsize__ // ctypes.sizeof(ctypes.c_float)
        fields = (ctypes.c_float * size).from_address(id(config))
        if len(places := [at for at in range(size) if fields[at] == _USUAL_ROOM]) != 1:
            raise _foreign_build("its settings differ")
        fields[places[0]] = room
    return config


def _kenlm_model(path: str, name: str, room: float = _USUAL_ROOM) -> Any:
    try:
        return with_narrow_path(lambda narrow: kenlm.Model(narrow, _config(room)), path)
    except (OSError, UnicodeError) as error:
        detail = " ".join(str(error.__cause__ or error).split())
        # KenLM adds the shorter n-grams that SRILM has pruned, and its tables may be too small.
        if "probing_multiplier" in detail and room < _MOST_ROOM:
            return _kenlm_model(path, name, 2 * room)
        detail = re.sub(r"^.* threw \w+( because `.*?')?\.\s*", "", detail)
        cause = f"this language model is cut short or damaged ({detail[:200]}); {_MEND}"
        if byte := re.search(r"Byte: (\d+)", detail):
            with open(path, "rb") as file:
                line = file.read(int(byte[1])).count(b"\n") + 1
            raise error_at(name, line, cause.replace(f" {byte[0]}", "")) from None
        raise HieroError(f"{name}: {cause}") from None


def _is_utf8(path: PathLike) -> bool:
    """KenLM takes any bytes, and words in another encoding would silently be unknown."""
    try:
        with open(path, encoding="utf-8") as file:
            while file.read(1 << 22):
                pass
    except UnicodeDecodeError:
        return False
    return True


def _load_packed(path: PathLike) -> Any:
    with open(path, "rb") as file, temporary_path(f"the tables of {path}") as tables:
        try:
            with tables.open("wb") as out:
                write_probing(read_packed(file), out)
        except (ValueError, IndexError) as error:
            cause = f"this language model is cut short or damaged ({error})"
            raise HieroError(f"{path}: {cause}; copy it again, or train again") from None
        return _kenlm_model(str(tables), name_of(path))


def _load(path: PathLike) -> Any:
    start = first_bytes(path, 256)
    if start.startswith(BINARY_MAGIC):
        return _kenlm_model(os.fspath(path), name_of(path))
    if start.startswith(PACKED_MAGIC):
        return _load_packed(path)
    if compressed_start(path).startswith(BINARY_MAGIC):
        raise HieroError(
            f"{path} is a compressed KenLM binary; decompress it, so that it can be mapped"
        )
    if _PLAIN_ARPA.match(start) and _is_utf8(path):
        with suppress(HieroError):  # a cleaned copy may yet load
            return _kenlm_model(os.fspath(path), name_of(path))
    with temporary_path(f"a copy of {name_of(path)}") as copy:
        with copy.open("wb") as out:
            write_clean_arpa(path, out)
        return _kenlm_model(str(copy), name_of(path))


def copy_lm(path: PathLike, copy: PathLike) -> None:
    """Check a model, and store it in a form that KenLM opens as it is."""
    LanguageModel(path)
    if first_bytes(path, 256).startswith((BINARY_MAGIC, PACKED_MAGIC)):
        shutil.copyfile(path, copy)
    else:
        with open(copy, "wb") as file:
            write_clean_arpa(path, file)


def read_classes(path: PathLike) -> dict[str, str]:
    lines, classes = Lines(path), {}
    for number, line in enumerate(lines, 1):
        if len(fields := split_tokens(line)) == 2:
            classes[fields[0]] = fields[1]
        elif fields:
            raise error_at(lines.name, number, "expected a word and its class")
    return classes


@cache
def _warn_of_foreign_build(detail: str) -> None:
    log.warning("%s; until then, translating is much slower", _foreign_build(detail))


class LanguageModel:
    """An ARPA file or any KenLM binary. With `classes`, it scores each word's class.

    If the file has no <unk>, BerkeleyLM gives an unknown word -100, while KenLM adds backoffs.
    """

    def __init__(
        self, path: PathLike, classes: PathLike | None = None, as_berkeley: bool = False
    ) -> None:
        self._classes = None if classes is None else read_classes(classes)
        try:
            self.kenlm = _load(path)
        except BinaryFileError:
            cause = "is neither an ARPA file nor a KenLM binary"
            raise HieroError(f"{name_of(path)} {cause}; {_MEND}") from None
        unknown = self.kenlm.score("<unk>", bos=False, eos=False)
        self.flat_unknown = as_berkeley and unknown == _MISSING_UNKNOWN

    def _spelling(self, word: str) -> str:
        if self._classes is not None:
            return self._classes.get(word, _NOT_A_WORD)
        return escape_for_lm(word)

    def as_word(self, word: str) -> bytes:
        """Spell an output word as KenLM knows it."""
        return self._spelling(word).encode(errors="replace")

    def _text(self, words: Iterable[str]) -> str:
        return " ".join(self._spelling(word).replace(" ", "\\") for word in words)

    def score(self, words: Iterable[str]) -> float:
        """The log10 probability of a sentence, through KenLM's own Python API."""
        return sum(
            _MISSING_UNKNOWN if is_unknown and self.flat_unknown else float(score)
            for score, _, is_unknown in self.kenlm.full_scores(self._text(words))
        )


def _native(model: LanguageModel, words: Sequence[str]) -> kenlm_native.NativeModel:
    """Check the native calls against the Python API on some words."""
    native = kenlm_native.NativeModel(model.kenlm, cpp_abi(), model.flat_unknown)
    probe = [model.as_word(word).replace(b" ", b"\\") for word in words[:_PROBED_WORDS]]
    found = kenlm_native.sentence_score(native.handle, list(map(native.index, [*probe, b"</s>"])))
    if not np.isclose(
        found, model.kenlm.score(b" ".join(probe)), rtol=0, atol=1e-2, equal_nan=True
    ):
        raise kenlm_native.LayoutError("its scores differ")
    return native


def _callables(
    models: Sequence[LanguageModel], words: Sequence[str]
) -> Sequence[kenlm_native.NativeModel | PythonModel]:
    """Choose how the search calls some models. They share its tables, so it calls all alike."""
    try:
        return [_native(model, words) for model in models]
    except kenlm_native.LayoutError as error:
        _warn_of_foreign_build(str(error))
        return [PythonModel(model.kenlm, model.flat_unknown) for model in models]


class LanguageModels:
    """Up to two models, with their ids of a grammar's target words."""

    def __init__(self, models: Sequence[LanguageModel], words: Sequence[str]) -> None:
        self.count = len(models)
        called = _callables(models, words)
        self.handles = np.array([one.handle for one in called], kenlm_native.HANDLE)
        pairs = list(zip(called, models, strict=True))
        ids = [
            list(map(one.index, [*map(model.as_word, words), b"<s>", b"</s>"]))
            for one, model in pairs
        ]
        self.ids = np.array(ids, np.int32).reshape(self.count, len(words) + 2)
        # This also keeps the models alive, whose addresses are in `handles`.
        self.ids_of = lru_cache(1 << 15)(
            lambda word: [one.index(model.as_word(word)) for one, model in pairs]
        )


def _foreign_build(detail: str) -> HieroError:
    return HieroError(
        f"the installed kenlm module is not a build that hiero-mt can call ({detail}); "
        "run: pip install --force-reinstall ufal-kenlm"
    )
