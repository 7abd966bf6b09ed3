"""An index's file. See docs/formats.md."""

from typing import NamedTuple

from hiero.base.files import first_bytes
from hiero.base.jit import Array
from hiero.base.lines import PathLike
from hiero.engines.extract.on_demand import index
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


INDEX = ArrayFile(IndexFile, b"hiero-mt corpus\n", 2, "an indexed corpus")


def is_index(path: PathLike) -> bool:
    return first_bytes(path, len(INDEX.magic)) == INDEX.magic
