"""The command that pairs the sentences of documents."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from hiero.base.errors import HieroError, log
from hiero.base.settings import TextSettings
from hiero.cli import flags
from hiero.cli.flags import Arguments

if TYPE_CHECKING:
    from hiero.training.pairing.documents import SentencePair


def _indices(documents: "list[list[SentencePair]]") -> Iterator[str]:
    for pairs in documents:
        yield from [f"# {pairs[0].file}\n"] if pairs and len(documents) > 1 else []
        yield from (f"{[*one.source_indices]}:{[*one.target_indices]}\n" for one in pairs)


def _summary(pairs: "list[SentencePair]", whole: "list[SentencePair]") -> str:
    from hiero.training.pairing.documents import SURE

    doubtful = sum(one.score < SURE for one in whole)
    sources = sum(bool(one.source) and not one.target for one in pairs)
    targets = sum(bool(one.target) and not one.source for one in pairs)
    return (
        f"{len(whole):,} pairs, {doubtful:,} of them with a score under {SURE}; "
        f"without a partner: {sources:,} source and {targets:,} target sentences"
    )


def _pair(arguments: Arguments) -> None:
    """Pair the sentences of a document and its translation, or of two folders.

    Each row has a source, its target and a score from 0 to 1, between tabs.
    """
    from hiero.api.pairing import paired_with_languages
    from hiero.formats.detection import ending_of
    from hiero.formats.saving import require_free_output, write_output
    from hiero.formats.tmx import tmx_lines

    output = None if arguments.output == "-" else arguments.output
    is_tmx = ending_of(output) == ".tmx"
    if output:
        require_free_output(output, arguments.overwrite, [arguments.source, arguments.target])
    if is_tmx and arguments.indices:
        raise HieroError("--indices are plain rows, not TMX; give --output another ending")
    asked = arguments.source_language, arguments.target_language
    documents, languages = paired_with_languages(
        arguments.source, arguments.target, arguments.lines, arguments.model, asked
    )
    pairs = [pair for own in documents for pair in own]
    whole = [one for one in pairs if one.source and one.target]
    if is_tmx:
        rows = tmx_lines(((*one._texts, one.score) for one in whole), languages)
    elif arguments.indices:
        rows = _indices(documents)
    else:
        rows = (f"{one.source}\t{one.target}\t{one.score:.3f}\n" for one in whole)
    if output:
        write_output(output, (row.encode(errors="replace") for row in rows), arguments.overwrite)
    else:
        flags.write("".join(rows))
    log.info("%s", _summary(pairs, whole))
    if is_tmx and not all(languages):
        log.warning(
            "%s lacks a language; name it with --source-language or --target-language", output
        )


def register(commands: Any) -> None:
    parser = flags.add_command(commands, "pair", _pair)
    parser.add_argument("source", metavar="SOURCE", help="a document, or a folder of such")
    parser.add_argument("target", metavar="TARGET", help="its translation")
    text = "TMX if its name ends in .tmx, and else TSV (default: standard output)"
    parser.add_argument("--output", metavar="FILE", help=text)
    parser.add_argument("--overwrite", action="store_true", help="replace an output that exists")
    parser.add_argument("--lines", action="store_true", help="each line is a sentence")
    text = "write the sentences' numbers from 0, as in [3, 4]:[3]"
    parser.add_argument("--indices", action="store_true", help=text)
    parser.add_argument("--model", metavar="MODEL", help="a model whose rules help")
    flags.add_options(parser, TextSettings, ["source_language", "target_language"])
