"""Opening any grammars that a user names as one."""

import os
import tempfile
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from hiero.base.errors import HieroError
from hiero.base.files import atomic_file, compressed_start, first_bytes, refuse_to_overwrite
from hiero.base.foreign_formats import BinaryFileError
from hiero.base.lines import Lines, PathLike, Paths, as_list, name_of
from hiero.base.operating_system import open_to_map
from hiero.base.settings import GrammarFormat
from hiero.models.grammar import layout
from hiero.models.grammar.store import StoredGrammar

if TYPE_CHECKING:
    from hiero.models.grammar.table import RuleTable


def _stored(path: PathLike) -> StoredGrammar | None:
    if all(os.path.isfile(os.path.join(path, name)) for name in ("vocabulary", "encoding")):
        raise HieroError(f"{path} is a packed grammar of Joshua; give the text that was packed")
    start = first_bytes(path, len(layout.MAGIC))
    if not start or not layout.MAGIC.startswith(start):
        if compressed_start(path).startswith(layout.MAGIC):
            raise HieroError(
                f"{path} is a compressed stored grammar; decompress it, so that it can be mapped"
            )
        return None
    with open(path, "rb", opener=open_to_map) as file:
        return StoredGrammar(file, os.fspath(path))


def check_output(path: PathLike) -> None:
    refuse_to_overwrite(path, "a stored grammar", lambda start: start.startswith(layout.MAGIC))


def _collect(
    paths: Sequence[PathLike], style: GrammarFormat | None, weighted: Iterable[str] = ()
) -> "RuleTable":
    # Only text rules need these, and they bring the extractor with them.
    from hiero.models.grammar.reading import NOT_A_GRAMMAR, ScoreNaming, read_rules
    from hiero.models.grammar.table import RuleTable
    from hiero.models.grammar.transfer import is_transfer_file, read_transfer_rules

    names = list(weighted)
    owners = [name[3:].rpartition("_")[0] for name in names if name.startswith("tm_")]
    owners = [owner for owner in dict.fromkeys(owners) if owner and owner != "glue"]
    is_cdec = any(name.startswith("PhraseModel_") for name in names)
    likely: GrammarFormat | None = None
    if is_cdec != bool(owners):
        likely = "cdec" if is_cdec else "joshua"
    table, stored = RuleTable(), list(map(_stored, paths))
    # Written trees are given the form of the learnt ones, whichever file comes first.
    table.source_trees = next(
        filter(None, (one.traits.source_trees for one in stored if one)), None
    )
    for index, (path, grammar) in enumerate(zip(paths, stored, strict=True)):
        owner = owners[min(index, len(owners) - 1)] if owners else "pt"
        suffix = f"_table{index + 1}"
        suffix = suffix if any(name.endswith(suffix) for name in names) else ""
        if grammar is None:
            try:
                lines = Lines(path)
                if not style and is_transfer_file(lines.sample().splitlines()):
                    read_transfer_rules(lines, table)
                else:
                    read_rules(lines, table, ScoreNaming(style, likely, owner, suffix))
            except BinaryFileError:
                raise HieroError(f"{name_of(path)}: {NOT_A_GRAMMAR}") from None
            continue
        try:
            table.add_grammar(grammar)
        except ValueError as error:
            raise HieroError(f"{path}: {error}") from None
    if not len(table):
        raise HieroError(f"{name_of(paths[0])} holds no rules")
    return table


def open_grammar(
    paths: Paths, style: GrammarFormat | None = None, weighted: Iterable[str] = ()
) -> StoredGrammar:
    """Open some grammars as one.

    One stored grammar is mapped; anything else is read and merged into a temporary one.

    `weighted` are the names that the weights use, which tell how to name unnamed scores.
    """
    files = as_list(paths)
    if len(files) == 1 and (grammar := _stored(files[0])) is not None:
        return grammar
    table = _collect(files, style, weighted)
    with tempfile.TemporaryFile() as file:
        table.write(file)
        return StoredGrammar(file, " + ".join(map(name_of, files)))


def import_grammar(
    paths: Paths, output: PathLike, *, grammar_format: GrammarFormat | None = None
) -> None:
    """Store text grammars, or several stored ones, as one grammar that opens at once."""
    check_output(output)
    table = _collect(as_list(paths), grammar_format)
    with atomic_file(output) as file:
        table.write(file)
