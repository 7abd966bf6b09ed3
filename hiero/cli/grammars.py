"""Commands that make and convert grammars."""

from typing import Any

import hiero
from hiero.base.errors import log
from hiero.base.settings import ExtractSettings, Resources
from hiero.cli import flags
from hiero.cli.flags import Arguments


def _extract(arguments: Arguments) -> None:
    """Extract a grammar from tokenised, aligned text."""
    count = hiero.extract_grammar(
        arguments.source,
        arguments.target,
        arguments.alignment,
        arguments.output,
        settings=flags.settings_from(arguments, ExtractSettings),
        source_trees=arguments.source_trees,
        target_trees=arguments.target_trees,
        filters=arguments.filter,
        resources=arguments.resources,
        report=arguments.report,
    )
    log.info("%s rules in %s", f"{count:,}", arguments.output)


def _export(arguments: Arguments) -> None:
    """Print the rules of a grammar, or of a model's folder, as text."""
    style = arguments.grammar_format
    lines = hiero.export_grammar(arguments.grammar, arguments.format, grammar_format=style)
    flags.write_lines(flags.answers(lines, "exporting"))


def _import(arguments: Arguments) -> None:
    """Store text grammars as one grammar that opens at once."""
    style = arguments.grammar_format
    hiero.import_grammar(arguments.grammar, arguments.output, grammar_format=style)


def register(commands: Any) -> None:
    parser = flags.add_command(commands, "extract", _extract)
    flags.add_corpus(parser)
    parser.add_argument("--alignment", metavar="A", help="links, as 0-0 1-2; EM needs none")
    parser.add_argument("--output", required=True, metavar="GRAMMAR")
    parser.add_argument("--source-trees", metavar="T", help="Penn brackets or CoNLL-U")
    parser.add_argument("--target-trees", metavar="T")
    parser.add_argument(
        "--filter",
        action="append",
        default=[],
        metavar="TEXT",
        help="keep only rules for this text",
    )
    parser.add_argument("--report", metavar="FILE", help="where to write what EM has learnt")
    flags.add_options(parser, ExtractSettings)
    flags.add_budget(parser)
    flags.add_options(parser, Resources, ["scheduler", "work_dir"])

    parser = flags.add_command(commands, "export", _export)
    parser.add_argument("grammar", nargs="+", metavar="GRAMMAR")
    parser.add_argument("--format", choices=flags.FORMATS, default="cdec", help="to write")
    flags.add_grammar_format(parser)

    parser = flags.add_command(commands, "import", _import)
    parser.add_argument("grammar", nargs="+", metavar="GRAMMAR")
    parser.add_argument("--output", required=True, metavar="GRAMMAR")
    flags.add_grammar_format(parser)
