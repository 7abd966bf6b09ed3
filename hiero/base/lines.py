"""The one reader of text files: any usual compression, encoding and line end, as a stream."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence, Sized
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from itertools import chain
from typing import Any, TypeVar

from hiero.base.errors import HieroError, error_at
from hiero.base.foreign_formats import BinaryFileError, refuse_foreign_format

PathLike = str | os.PathLike[str]
Paths = PathLike | Sequence[PathLike]

Item = TypeVar("Item")

_BLOCK = 1 << 20
_COMPRESSIONS: dict[re.Pattern[bytes], Any] = {
    re.compile(rb"\x1f\x8b"): gzip.open,
    re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)"): bz2.open,
    re.compile(rb"\xfd7zXZ\x00"): lzma.open,
}
READ_FAULTS = (EOFError, zlib.error, lzma.LZMAError, OSError)
_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_SAMPLE = 1 << 16  # bytes
BARS = re.compile(r"(?<![^ \t])\|\|\|(?![^ \t])")  # as in `source ||| target`
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_TOKEN = re.compile(r"[^ \t\n\r\f\v]+")
_fallback: ContextVar[str | None] = ContextVar("encoding", default=None)


class _NulError(UnicodeError):
    """The input holds a NUL, which no text does."""


@contextmanager
def input_encoding(name: str | None) -> Iterator[None]:
    """In this block, files that are not UTF-8 and have no byte-order mark are read as `name`."""
    try:
        "a".encode(name or "utf-8")
    except (LookupError, ValueError):
        raise HieroError(f"unknown encoding {name!r}; try latin-1, cp1252 or shift_jis") from None
    token = _fallback.set(name or _fallback.get())
    try:
        yield
    finally:
        _fallback.reset(token)


def split_tokens(line: str) -> list[str]:
    """Split at ASCII white space only: aligners do, and other spaces would shift their links."""
    return line.split() if line.isprintable() else _TOKEN.findall(line)


def as_list(paths: Paths) -> list[PathLike]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def name_of(path: PathLike) -> str:
    return "standard input" if os.fspath(path) == "-" else os.fspath(path)


def with_line_ends(text: str) -> list[str]:
    """The lines of a whole text. As in `Lines`, CR ends one only where there is no LF."""
    return re.findall(r"[^\n]*\n|[^\n]+" if "\n" in text else r"[^\r]*\r|[^\r]+", text)


def compression_of(start: bytes) -> Any:
    """Find the function that opens a file with this start, if it is compressed."""
    return next((opener for magic, opener in _COMPRESSIONS.items() if magic.match(start)), None)


def _bom_of(start: bytes) -> bytes:
    return next(filter(start.startswith, _BOMS), b"")


class Lines:
    """The lines of a file, or of standard input for `-`, without their line ends."""

    def __init__(self, path: PathLike) -> None:
        self.name, self._path, self._fallback = name_of(path), os.fspath(path), _fallback.get()
        self._begun: tuple[bytes, Iterator[bytes]] | None = None  # the first block, and the rest
        self._bom, self._encoding = b"", "utf-8"  # in which to write a changed copy

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(self.blocks())

    def blocks(self) -> Iterator[list[str]]:
        """The lines in lists of those that have arrived, so a pipe is never kept waiting."""
        pending: list[str] = []
        has_newline = False
        for text in self.texts():
            pending.append(text)
            if "\n" in text:
                *lines, rest = "".join(pending).replace("\r\n", "\n").split("\n")
                pending, has_newline = [rest], True
                yield lines
        if rest := "".join(pending):
            rest = rest.removesuffix("\r")
            yield [rest] if has_newline else rest.split("\r")

    def texts(self) -> Iterator[str]:
        """The text as it arrives, with its line ends."""
        newlines = returns = 0
        try:
            for text in self._decoded():
                newlines += text.count("\n")
                returns += 0 if newlines else text.count("\r")
                yield text
        except UnicodeError as error:
            if isinstance(error, _NulError) and not newlines:
                cause = "this is binary data, not text; if it is UTF-16, give --encoding utf-16-le"
                raise BinaryFileError(f"{self.name}, line 1: {cause}") from None
            line = (newlines or returns) + 1
            if isinstance(error, _NulError):
                cause = "this has a NUL byte, which no text does; the file may be damaged"
                raise error_at(self.name, line, f"{cause}, so make it again") from None
            encoding = getattr(error, "encoding", "utf-8").upper()
            mend = "name its encoding with --encoding, such as --encoding latin-1"
            raise error_at(self.name, line, f"this is not {encoding} text; {mend}") from None
        except READ_FAULTS as error:
            raise self._unreadable(error, newlines + 1) from None

    def _unreadable(self, error: Exception, line: int) -> HieroError:
        if isinstance(error, OSError) and error.strerror:
            return HieroError(f"cannot read {self.name}: {error.strerror}")
        cause = "the compressed file is cut short or damaged; copy or make it again"
        return error_at(self.name, line, cause)

    def _read_blocks(self) -> Iterator[bytes]:
        with ExitStack() as stack:
            source = 0 if self._path == "-" else self._path
            stream: io.BufferedReader = stack.enter_context(open(source, "rb", closefd=source != 0))
            if opener := compression_of(stream.peek(10)):
                stream = stack.enter_context(opener(stream))
            while block := stream.read1(_BLOCK):
                yield block

    def raw_blocks(self) -> Iterator[bytes]:
        """The bytes, decompressed. Raises what the file and the decompressor raise."""
        begun, self._begun = self._begun, None
        return chain([begun[0]], begun[1]) if begun else self._read_blocks()

    def all_bytes(self) -> bytes:
        try:
            return b"".join(self.raw_blocks())
        except READ_FAULTS as error:
            raise self._unreadable(error, 1) from None

    def start(self) -> bytes:
        """The first bytes, which tell the format. Even a pipe's can still be read afterwards."""
        if self._begun is None:
            blocks = self._read_blocks()
            try:
                self._begun = next(blocks, b""), blocks
            except READ_FAULTS as error:
                raise self._unreadable(error, 1) from None
        return self._begun[0]

    def sample(self) -> str:
        """The `start` as text. Only its ASCII can be trusted."""
        bom = _bom_of(start := self.start())
        text = start[len(bom) : _SAMPLE].decode(_BOMS.get(bom, "utf-8"), "replace")
        return text.replace("\0", "")

    def declare(self, encoding: str, yields: bool = False) -> None:
        """Note the encoding that the file names. UTF-8 is tried first, as the name may be stale.

        With `yields`, an encoding that the user has named takes its place.
        """
        if yields and self._fallback and encoding.lower() != "utf-8":
            encoding = self._fallback
        with suppress(LookupError, ValueError):
            if "a<".encode(encoding) == b"a<":
                self._encoding = codecs.lookup(encoding).name
                if self._encoding not in ("utf-8", "ascii"):
                    self._fallback = encoding

    def encoded(self, text: str) -> bytes:
        """Encode a changed copy of the text as the file was encoded.

        Letters that the encoding lacks become numeric character references, as markup has them.
        """
        return self._bom + text.encode(self._encoding, "xmlcharrefreplace")

    def _decoded(self) -> Iterator[str]:
        blocks = self.raw_blocks()
        first = next(blocks, b"")
        refuse_foreign_format(self.name, first)
        self._bom = _bom_of(first)
        encoding = _BOMS.get(self._bom)
        fallback, self._encoding = None if encoding else self._fallback, encoding or self._encoding
        if fallback and first.isascii() and _looks_like_ascii(fallback):
            encoding, fallback = fallback, "utf-8"
        decoder = codecs.getincrementaldecoder(encoding or "utf-8")()
        for block in chain([first[len(self._bom) :]], blocks, [None]):
            text, fault = _decode(decoder, block)
            if fault and fallback:
                held, encoding, fallback = decoder.getstate()[0], fallback, None
                decoder = codecs.getincrementaldecoder(encoding)()
                text, fault = _decode(decoder, held + block if block is not None else held)
            if not text.isascii():
                fallback = None  # the file has shown its encoding
                self._encoding = self._encoding if encoding else "utf-8"
            yield text
            if fault:
                raise fault


def _looks_like_ascii(encoding: str) -> bool:
    """Whether an encoding is of 7 bits, as ISO-2022-JP is, and so passes for UTF-8."""
    sample = "é日한".encode(encoding, "ignore")
    return bool(sample) and sample.isascii()


def _decode(
    decoder: codecs.IncrementalDecoder, block: bytes | None
) -> tuple[str, Exception | None]:
    """The text up to the first fault, and that fault. `None` ends the file."""
    state = decoder.getstate()
    try:
        text = decoder.decode(block or b"", final=block is None)
    except UnicodeDecodeError as error:
        decoder.setstate(state)
        good = decoder.decode((block or b"")[: max(0, error.start - len(state[0]))])
        decoder.setstate(state)
        return good, _NulError() if b"\0" in (block or b"") else error
    if "\0" in text:  # binary data, or UTF-16 without its byte-order mark
        decoder.setstate(state)
        return text[: text.index("\0")], _NulError()
    return text, None


def blocks_of(lines: Iterable[str]) -> Iterator[list[str]]:
    """Lines in lists of those that are at hand. One from an unknown iterator goes alone."""
    if isinstance(lines, str):
        raise TypeError("expected lines, not one string")
    if isinstance(lines, Lines):
        return lines.blocks()
    return iter([list(lines)]) if isinstance(lines, Sized) else ([line] for line in lines)


def batches(blocks: Iterable[list[Item]], size: int) -> Iterator[list[Item]]:
    for block in blocks:
        for start in range(0, len(block), size):
            yield block[start : start + size]


def require_same_length(counts: Mapping[str, int]) -> None:
    """Refuse files, given by name, that do not have one entry per sentence each."""
    (first, expected), *others = counts.items()
    for name, count in others:
        if count != expected:
            raise HieroError(
                f"{first} has {expected} lines but {name} has {count}; "
                "they must match sentence by sentence"
            )


def match_lengths(*texts: tuple[str, list[str]]) -> None:
    """Cut blank lines that pass the end of the shortest named text, and refuse any others."""
    shortest = min(len(lines) for _, lines in texts)
    if not any(line.strip() for _, lines in texts for line in lines[shortest:]):
        for _, lines in texts:
            del lines[shortest:]
    require_same_length({name: len(lines) for name, lines in texts})
