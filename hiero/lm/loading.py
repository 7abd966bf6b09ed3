"""Opening a KenLM model for the compiled search."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import IO, Any

import kenlm

from hiero.engines.decoder import kenlm_native
from hiero.errors import HieroError, error_at
from hiero.files import compressed_start, first_bytes
from hiero.foreign_formats import BinaryFileError
from hiero.grammar.escaping import escape_for_lm
from hiero.lm.packed import PACKED_MAGIC, read_packed
from hiero.lm.probing import write_probing
from hiero.text import Lines, PathLike, name_of, split_tokens

BINARY_MAGIC = b"mmap lm http://kheafield.com/code"
_MEND = "rebuild it with `hiero lm`, or with KenLM's lmplz and build_binary"
_PLAIN_ARPA = re.compile(rb"\n*\\data\\\nngram 1=\d+\nngram 2=")
_NOT_A_WORD = "\\ not a word"


def _clean_arpa(lines: Lines) -> Iterator[str]:
    """The file with the same line numbers, as KenLM wants it. It needs bigrams, even if none."""
    started, has_bigrams, length = False, False, 0
    for line in lines:
        text = " ".join(split_tokens(line))
        if length and (fields := text.split(" "))[0][:1] not in ("", "\\"):
            parts = fields[:1], fields[1 : 1 + length], fields[1 + length :]
            text = "\t".join(" ".join(part) for part in parts if part)
        elif heading := re.fullmatch(r"\\([1-9])-grams:", text):
            length = int(heading[1])
        if not started:
            started = text == "\\data\\"
            yield text if started else ""  # SRILM allows any text before the header
            continue
        has_bigrams |= text.startswith("ngram 2")
        if text == "\\end\\" and not has_bigrams:
            yield "\\2-grams:\n"
        yield text
    if not started:
        raise BinaryFileError


def _kenlm_model(path: str, name: str) -> Any:
    config = kenlm.Config()
    config.show_progress, config.arpa_complain = False, kenlm.ARPALoadComplain.NONE
    try:
        return kenlm.Model(os.fsencode(path), config)
    except (OSError, UnicodeError) as error:
        detail = " ".join(str(error.__cause__ or error).split())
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
    with open(path, "rb") as file, tempfile.NamedTemporaryFile() as tables:
        try:
            write_probing(read_packed(file), tables)  # type: ignore[arg-type]
            tables.flush()
        except (ValueError, IndexError) as error:
            cause = f"this language model is cut short or damaged ({error})"
            raise HieroError(f"{path}: {cause}; copy it again, or train again") from None
        except OSError as error:
            cause = f"cannot unpack {path} in {tempfile.gettempdir()}: {error.strerror}"
            raise HieroError(f"{cause}; make room there, or set TMPDIR") from None
        return _kenlm_model(tables.name, name_of(path))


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
    with tempfile.NamedTemporaryFile() as copy:
        _write_clean_arpa(path, copy)
        copy.flush()
        return _kenlm_model(copy.name, name_of(path))


def _write_clean_arpa(path: PathLike, file: IO[bytes]) -> None:
    lines, header = _clean_arpa(Lines(path)), []
    for line in lines:
        header.append(line)
        if line == "\\1-grams:":
            break
    counts = [index for index, line in enumerate(header) if line.startswith("ngram ")]
    if len(counts) == 1:
        header.insert(counts[0] + 1, "ngram 2=0")
    file.writelines(f"{line}\n".encode() for part in (header, lines) for line in part)


def copy_lm(path: PathLike, copy: PathLike) -> None:
    """Check a model, and store it in a form that KenLM opens as it is."""
    LanguageModel(path)
    if first_bytes(path, 256).startswith((BINARY_MAGIC, PACKED_MAGIC)):
        shutil.copyfile(path, copy)
    else:
        with open(copy, "wb") as file:
            _write_clean_arpa(path, file)


def read_classes(path: PathLike) -> dict[str, str]:
    lines, classes = Lines(path), {}
    for number, line in enumerate(lines, 1):
        if len(fields := split_tokens(line)) == 2:
            classes[fields[0]] = fields[1]
        elif fields:
            raise error_at(lines.name, number, "expected a word and its class")
    return classes


class LanguageModel:
    """An ARPA file or any KenLM binary. With `classes`, it scores each word's class."""

    def __init__(self, path: PathLike, classes: PathLike | None = None) -> None:
        self._classes = None if classes is None else read_classes(classes)
        try:
            self._model = _load(path)
        except BinaryFileError:
            cause = "is neither an ARPA file nor a KenLM binary"
            raise HieroError(f"{name_of(path)} {cause}; {_MEND}") from None
        try:
            self.native = kenlm_native.NativeModel(self._model)
        except kenlm_native.LayoutError as error:
            raise _foreign_build(str(error)) from None

    def _spelling(self, word: str) -> str:
        if self._classes is not None:
            return self._classes.get(word, _NOT_A_WORD)
        return escape_for_lm(word)

    def id(self, word: str) -> int:
        return self.native.index(self._spelling(word).encode(errors="replace"))

    def vocabulary_ids(self, words: Sequence[str]) -> list[int]:
        """KenLM's ids of `words`, then of <s> and </s>. Checks the native calls on some."""
        ids = [*map(self.id, words), self.native.index(b"<s>"), self.native.index(b"</s>")]
        native = self.native.score([*ids[: min(len(words), 12)], ids[-1]])
        if not abs(native - self.score(words[:12])) <= 1e-2:
            raise _foreign_build("its scores differ")
        return ids

    def score(self, words: Iterable[str]) -> float:
        """The log10 probability of a sentence, through KenLM's own Python API."""
        spellings = [self._spelling(word).replace(" ", "\\") for word in words]
        return float(self._model.score(" ".join(spellings)))


def _foreign_build(detail: str) -> HieroError:
    return HieroError(
        f"the installed kenlm module is not a build that hiero-mt can call ({detail}); "
        "run: pip install --force-reinstall ufal-kenlm"
    )
