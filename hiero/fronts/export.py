"""The rules of grammars, or of a model, as text."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from hiero.errors import log
from hiero.files import scratch_path
from hiero.grammar.export import rule_lines
from hiero.grammar.opening import open_grammar
from hiero.index.building import write_whole_grammar
from hiero.index.storage import is_index
from hiero.lessons.journal import JOURNAL, Journal
from hiero.model_folder.manifest import MANIFEST, read_manifest
from hiero.settings import GrammarFormat, Resources
from hiero.text import PathLike, Paths, as_list


def _grammar_file(path: PathLike) -> PathLike:
    if not Path(path, MANIFEST).is_file():
        return path
    if count := len(Journal(Path(path, JOURNAL)).lessons()):
        log.warning("%s: the rules of its %d lessons are left out", path, count)
    return Path(path, read_manifest(Path(path)).files["grammar"])


def export_grammar(
    paths: Paths,
    output_format: GrammarFormat = "cdec",
    *,
    grammar_format: GrammarFormat | None = None,
) -> Iterator[str]:
    """The rules of stored or text grammars, or of models, as lines grouped by source side.

    The rules of a model that finds them on demand are all extracted first, into a temporary file.
    """
    files = list(map(_grammar_file, as_list(paths)))
    with scratch_path(Path(tempfile.gettempdir()), "the whole grammar") as folder:
        for place, path in enumerate(files):
            if is_index(path):
                files[place] = folder / str(place)
                write_whole_grammar(path, folder / str(place), Resources())
        grammar = open_grammar(files, grammar_format)
    yield from rule_lines(grammar, output_format)
