"""The command that translates lines and documents with a model."""

import argparse
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hiero.base.errors import HieroError, log
from hiero.base.lines import Lines
from hiero.base.settings import Resources
from hiero.cli import flags
from hiero.cli.flags import Arguments

if TYPE_CHECKING:
    from hiero.text.segments.glossary import Glossary
    from hiero.translation.documents.job import Job
    from hiero.translation.translator import Translator


def _is_document(arguments: Arguments, file: Lines, translator: "Translator") -> bool:
    """Whether to fill it in as a whole, rather than answer line by line."""
    from hiero.formats.detection import format_by_content, format_of
    from hiero.formats.registry import HTML, TEXT

    if translator.reader.takes_lattices:
        return False
    for_lines = arguments.kbest is not None or arguments.trees or arguments.show_tree
    by_lines = for_lines or translator.reader.takes_trees
    if arguments.file == "-" and not arguments.output:
        if not (kind := format_by_content(file)) or kind is HTML:
            return False
        if kind.document:
            raise HieroError(
                f"standard input is in the format {kind.name}, not lines of text; "
                f"run `hiero translate {arguments.model} FILE --output NEW_FILE`"
            )
    elif (kind := format_of(file)) is TEXT:
        return bool(arguments.output) and not by_lines
    if for_lines:
        flags_named = "--show-tree, --kbest and --trees"
        raise HieroError(f"{flags_named} are for plain text, and {file.name} is {kind.name}")
    if kind.binary and kind.document and arguments.output in (None, "-") and sys.stdout.isatty():
        raise HieroError(f"{file.name} is {kind.name}; name the new file with --output")
    return True


def _answers(
    arguments: Arguments, file: Lines, translator: "Translator", glossary: "Glossary"
) -> Iterator[str]:
    from hiero.engines.decoder import search
    from hiero.translation.output.kbest_text import KBestWriter

    writer = KBestWriter(translator.system.features.names, list(translator.weights), "cdec")
    count, distinct = flags.kbest_size(arguments), not arguments.derivations
    results = translator.decode_all(
        file, count, glossary, arguments.trees, arguments.resources, distinct
    )
    for number, kbest in enumerate(flags.answers(results, "translating")):
        if arguments.kbest is not None or arguments.show_tree:
            kbest = translator.traced(kbest, search.Listing(count, distinct))
        texts = [translator.finish(kbest, rank) for rank in range(len(kbest))]
        text = texts[0] + "\n" if arguments.kbest is None else writer.lines(number, kbest, texts)
        if arguments.show_tree and kbest.searches:
            text = flags.with_fields(text, ([translation.tree] for translation in kbest))
        yield text


def _job(arguments: Arguments, translator: "Translator", glossary: "Glossary") -> "Job":
    from hiero.translation.documents.job import Job

    columns = None if arguments.glossary else arguments.columns
    wishes = arguments.overwrite, arguments.redo_fuzzy, columns, arguments.report
    return Job(translator, glossary, arguments.resources, *wishes)


def _translate_folder(arguments: Arguments, job: "Job") -> None:
    existing = Path(arguments.existing) if arguments.existing else None
    done = job.translate_folder(Path(arguments.file), Path(arguments.output), existing)
    log.info("%s: %s", arguments.output, done)
    if failed := len(done.failures):
        cause = f"{failed:,} of its files could not be translated, as the warnings say"
        raise HieroError(f"{arguments.file}: {cause}; the others are in {arguments.output}")


def _translate_document(arguments: Arguments, job: "Job", file: Lines, output: str | None) -> None:
    if output:
        drafted = job.translate_file(file, output, arguments.existing)
    else:
        _, data, drafted, _ = job.fill(file, arguments.existing)
        sys.stdout.buffer.write(data)
    log.info("%s: %s", output or file.name, drafted)


def _translate(arguments: Arguments) -> None:
    """Translate lines of text, a document or a folder of documents, with a model."""
    from hiero.formats.saving import require_free_output, write_output
    from hiero.translation.model_folder.manifest import read_manifest
    from hiero.translation.model_folder.opening import open_translator

    flags.kbest_size(arguments)  # a document would not show a fault in these flags
    folder, file = Path(arguments.model), Lines(arguments.file)
    output, is_folder = (
        None if arguments.output == "-" else arguments.output,
        os.path.isdir(arguments.file),
    )
    if is_folder and not output:
        raise HieroError(
            f"{file.name} is a folder; name a new one for its translation with --output"
        )
    if is_folder and (arguments.kbest is not None or arguments.trees or arguments.show_tree):
        raise HieroError(
            f"--show-tree, --kbest and --trees are for plain text, and {file.name} is a folder"
        )
    if output and not is_folder:
        require_free_output(output, arguments.overwrite)
    translator = open_translator(
        folder,
        read_manifest(folder, arguments.fast, arguments.uses_memory),
        arguments.input_format,
        arguments.user_features,
        arguments.exact_terms,
    )
    is_job = is_folder or _is_document(arguments, file, translator)
    has_terms = arguments.glossary or not is_job  # else --columns are those of a table to fill in
    glossary = translator.glossary(
        flags.glossary(arguments, translator.codec.languages) if has_terms else {}
    )
    if is_folder:
        _translate_folder(arguments, _job(arguments, translator, glossary))
    elif is_job:
        _translate_document(arguments, _job(arguments, translator, glossary), file, output)
    elif arguments.existing:
        raise HieroError(f"--existing is for an app's strings, and {file.name} is plain text")
    elif output:
        answers = _answers(arguments, file, translator, glossary)
        write_output(output, map(str.encode, answers), arguments.overwrite)
    else:
        for answer in _answers(arguments, file, translator, glossary):
            flags.write(answer)


def register(commands: Any) -> None:
    parser = flags.add_command(commands, "translate", _translate, waits=True)
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument(
        "file", nargs="?", default="-", metavar="FILE", help="or a folder (default: standard input)"
    )
    parser.add_argument("--output", metavar="NEW", help="default: standard output")
    parser.add_argument("--overwrite", action="store_true", help="replace an output that exists")
    parser.add_argument(
        "--redo-fuzzy",
        action="store_true",
        help="also translate entries that are fuzzy or need review",
    )
    text = "a translation of an app's strings, or a folder of such: fill in only what it lacks"
    parser.add_argument("--existing", metavar="OLD", help=text)
    text = "write NEW.review.html (default: for documents that cannot hold comments)"
    parser.add_argument("--report", action=argparse.BooleanOptionalAction, help=text)
    flags.add_glossary(parser)
    parser.add_argument(
        "--trees", metavar="T", help="the input's trees, for a model that needs them"
    )
    flags.add_kbest(parser, "list N translations with their features")
    flags.add_user_features(parser)
    flags.add_show_tree(parser)
    flags.add_input_format(parser)
    flags.add_omissions(parser)
    flags.add_options(parser, Resources, ["scheduler"])
