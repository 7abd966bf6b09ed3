"""The command that parses text."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hiero.base.errors import warn_lines
from hiero.base.lines import Lines, batches
from hiero.cli import flags
from hiero.cli.flags import Arguments

_BATCH = 64  # lines


def _trees(arguments: Arguments) -> Iterator[str]:
    from hiero.text.parsers.fitting import MAX_LETTERS, line_trees
    from hiero.text.parsers.opening import open_parser, with_full_path
    from hiero.text.trees.tree import tree_line

    parser, file = open_parser(with_full_path(arguments.parser, Path())), Lines(arguments.file)
    done, too_long = 0, []
    for lines in batches(file.blocks(), _BATCH):
        too_long += [at for at, line in enumerate(lines, done + 1) if len(line) > MAX_LETTERS]
        done += len(lines)
        yield from map(tree_line, line_trees(parser, lines, arguments.tokenized))
    warn_lines(file.name, too_long, f"lines of over {MAX_LETTERS:,} letters get a flat tree")


def _parse(arguments: Arguments) -> None:
    """Parse each line of a text, and print its tree in Penn brackets."""
    for tree in flags.answers(_trees(arguments), "parsing"):
        flags.write(tree + "\n")


def register(commands: Any) -> None:
    parser = flags.add_command(commands, "parse", _parse, waits=True)
    parser.add_argument(
        "file", nargs="?", default="-", metavar="TEXT", help="default: standard input"
    )
    parser.add_argument("--parser", required=True, help="as spacy:NAME_OR_FOLDER")
    text = "make the text's own tokens the leaves, and not the parser's words"
    parser.add_argument("--tokenized", action="store_true", help=text)
