"""The `preorder` commands."""

from typing import Any

import hiero
from hiero.base.errors import HieroError, log
from hiero.base.settings import PreorderSettings
from hiero.cli import flags
from hiero.cli.flags import Arguments, Parser


def _learn(arguments: Arguments) -> None:
    """Learn reordering rules from source trees and links."""
    count = hiero.learn_preorder(
        arguments.trees,
        arguments.alignment,
        arguments.output,
        settings=flags.settings_from(arguments, PreorderSettings),
        target_trees=arguments.target_tree_file,
    )
    log.info("%d rules in %s", count, arguments.output)


def _reorder(arguments: Arguments) -> Any:
    given = {name: getattr(arguments, name) for name in ("text", "alignment", "skip")}
    return hiero.apply_preorder(arguments.rules, arguments.trees, **given)


def _apply(arguments: Arguments) -> None:
    """Reorder the trees on standard input."""
    from hiero.text.corpus.links import format_links

    if arguments.print == "links" and not arguments.alignment:
        raise HieroError("--print links needs --alignment")
    forms: dict[str, Any] = {
        "tokens": lambda result: " ".join(result.words),
        "permutation": lambda result: " ".join(map(str, result.permutation)),
        "trees": lambda result: result.tree,
        "links": lambda result: format_links(result.links),
    }
    flags.write_lines(map(forms[arguments.print], _reorder(arguments)))


def _report(arguments: Arguments) -> None:
    """Show crossing links and Kendall's tau before and after, and the most used rules."""
    from hiero.models.preorder.reordering import report

    flags.write_lines(report(_reorder(arguments)))


def _add_input(parser: Parser, needs_links: bool) -> None:
    parser.add_argument("rules", metavar="RULES", help="a file of learnt rules, or german-clauses")
    parser.add_argument("--trees", default="-", metavar="T", help="default: standard input")
    parser.add_argument("--text", metavar="F", help="the tokens, which a failed parse then keeps")
    parser.add_argument("--alignment", required=needs_links, metavar="A", help="the links")
    parser.add_argument(
        "--skip", action="append", default=[], metavar="STEP", help="a German step to leave out"
    )


def register(commands: Any) -> None:
    group = commands.add_parser("preorder", help="Put parsed source text into target order.")
    actions = group.add_subparsers(required=True, metavar="ACTION")

    parser = flags.add_command(actions, "learn", _learn)
    parser.add_argument("--method", required=True, choices=["rewrite", "mined"])
    parser.add_argument("--trees", required=True, metavar="T", help="Penn brackets or CoNLL-U")
    parser.add_argument("--alignment", required=True, metavar="A")
    parser.add_argument("--target-trees", dest="target_tree_file", metavar="T", help="for rewrite")
    parser.add_argument("--output", required=True, metavar="RULES")
    flags.add_options(parser, PreorderSettings, ["min_count", "min_support"])

    parser = flags.add_command(actions, "apply", _apply)
    _add_input(parser, needs_links=False)
    parser.add_argument(
        "--print", choices=["tokens", "permutation", "trees", "links"], default="tokens"
    )

    _add_input(flags.add_command(actions, "report", _report), needs_links=True)
