"""An index's file. See docs/formats.md."""

from pathlib import Path
from typing import NamedTuple

from hiero.base.files import first_bytes
from hiero.base.jit import Array
from hiero.base.lines import PathLike
from hiero.engines.extract import corpus
from hiero.engines.extract.on_demand import index, packed_tokens
from hiero.models.array_files import ArrayFile
from hiero.models.on_demand.origins import Origins


class IndexFile(NamedTuple):
    """An index file's contents. These fields' names, and those within, are part of the format."""

    rules: index.RuleIndex
    features: list[str]
    smoothing: str
    source_words: Array  # see `packed_words`
    target_words: Array
    origins: Origins


class _PackedFile(NamedTuple):
    content: IndexFile  # with no tokens
    source: packed_tokens.PackedTokens
    target: packed_tokens.PackedTokens


INDEX = ArrayFile(_PackedFile, b"hiero-mt corpus\n", 3, "an indexed corpus")
_FORMAT_2 = ArrayFile(IndexFile, INDEX.magic, 2, INDEX.noun)


def _with_tokens(content: IndexFile, source: Array, target: Array) -> IndexFile:
    rules, (old_source, old_target) = content.rules, content.rules.corpus
    sides = corpus.Corpus(old_source._replace(tokens=source), old_target._replace(tokens=target))
    rules = rules._replace(corpus=sides, suffixes=rules.suffixes._replace(tokens=source))
    return content._replace(rules=rules)


def write_index(path: Path, content: IndexFile) -> None:
    source, target = (side.tokens for side in content.rules.corpus)
    packed = map(packed_tokens.packed_tokens, (source, target))
    INDEX.write(path, _PackedFile(_with_tokens(content, source[:0], target[:0]), *packed))


def read_index(path: PathLike) -> IndexFile:
    if _FORMAT_2.is_of(path):
        return _FORMAT_2.read(path)
    content, source, target = INDEX.read(path)
    return _with_tokens(content, *map(packed_tokens.unpacked_tokens, (source, target)))


def is_index(path: PathLike) -> bool:
    return first_bytes(path, len(INDEX.magic)) == INDEX.magic
