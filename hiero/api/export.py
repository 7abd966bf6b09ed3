"""The rules of grammars, or of a model, as text."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from hiero.base.errors import log
from hiero.base.files import scratch_path
from hiero.base.lines import PathLike, Paths, as_list
from hiero.base.settings import GrammarFormat, Resources
from hiero.models.grammar.export import rule_lines
from hiero.models.grammar.opening import open_grammar
from hiero.models.lessons.journal import JOURNAL, Journal
from hiero.models.on_demand.building import write_whole_grammar
from hiero.models.on_demand.storage import is_index
from hiero.translation.model_folder.manifest import MANIFEST, read_manifest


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
