"""What the commands share: flags made from settings classes, and writing results."""

import argparse
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NoReturn, TypeVar, get_args

from hiero.base.errors import HieroError
from hiero.base.options import OptionError, options_of
from hiero.base.progress import progress
from hiero.base.settings import GrammarFormat, InputFormat, Resources, TextSettings

Settings = TypeVar("Settings")
Item = TypeVar("Item")
Arguments = argparse.Namespace
FORMATS = get_args(GrammarFormat)


class _Once(argparse.Action):
    """Stores a value. It refuses a second one, which would drop the first without a word."""

    def __call__(self, parser: Any, given: Arguments, value: Any, flag: str | None = None) -> None:
        seen = vars(given).setdefault("_flags_seen", set())
        if flag and self.dest in seen:
            raise HieroError(
                f"{flag} is given twice, but takes one value; keep one, or join the files"
            )
        seen.add(self.dest if flag else None)
        setattr(given, self.dest, value)


class Parser(argparse.ArgumentParser):
    intermixed = False  # whether flags may stand between positional arguments

    def __init__(self, *arguments: Any, **named: Any) -> None:
        super().__init__(*arguments, **named)
        self.register("action", None, _Once)

    def parse_known_args(self, *arguments: Any, **named: Any) -> Any:
        if not self.intermixed:
            return super().parse_known_args(*arguments, **named)
        self.intermixed = False  # argparse calls back here
        try:
            return self.parse_known_intermixed_args(*arguments, **named)
        finally:
            self.intermixed = True

    def error(self, message: str) -> NoReturn:
        raise HieroError(f"{message}; see `{self.prog} --help`")


def add_command(
    commands: Any, name: str, run: Callable[[Arguments], None], waits: bool = False
) -> Parser:
    """The docstring of `run` is the command's help. One that `waits` for input may be silent."""
    text = run.__doc__ or ""
    parser: Parser = commands.add_parser(
        name, help=text.partition("\n")[0], description=text, allow_abbrev=False
    )
    parser.intermixed = True
    parser.set_defaults(run=run, command=name, waits=waits)
    parser.add_argument("--encoding", metavar="NAME", help="encoding of input that is not UTF-8")
    parser.add_argument("--threads", type=int, metavar="N", help="default: the cores available")
    parser.add_argument("--quiet", action="store_true", help="print only warnings and errors")
    return parser


def add_options(parser: Parser, settings: type, only: Sequence[str] | None = None) -> None:
    for declared in options_of(settings):
        if only is not None and declared.name not in only:
            continue
        details: dict[str, Any] = {"help": declared.help.replace("%", "%%")}
        if declared.kind is bool:
            details["action"] = argparse.BooleanOptionalAction
        else:
            details |= {"type": declared.kind, "choices": declared.choices or None}
            details["action"] = "append" if declared.repeated else None
            details["metavar"] = "N" if declared.kind in (int, float) else None
            if declared.default not in (None, ()):
                details["help"] += f" (default: {declared.default})"
        parser.add_argument("--" + declared.name.replace("_", "-"), **details)


def given_options(arguments: Arguments, settings: type) -> dict[str, Any]:
    values = {option.name: getattr(arguments, option.name, None) for option in options_of(settings)}
    return {name: value for name, value in values.items() if value is not None}


def settings_from(arguments: Arguments, settings: type[Settings]) -> Settings:
    try:
        return settings(**given_options(arguments, settings))
    except OptionError as error:
        raise HieroError(f"--{error.name.replace('_', '-')} {error.cause}") from None


def add_corpus(parser: Parser) -> None:
    parser.add_argument("--source", required=True, metavar="F", help="tokenised source text")
    parser.add_argument("--target", metavar="E", help="leave out if F holds both sides")


def add_budget(parser: Parser) -> None:
    add_options(parser, Resources, ["memory", "strict_memory"])


def add_grammar_format(parser: Parser) -> None:
    parser.add_argument("--grammar-format", choices=FORMATS, help="of text grammars, if unclear")


def add_input_format(parser: Parser) -> None:
    text = "plf: a line may be a lattice; trees: Penn brackets or CoNLL-U (default: text)"
    parser.add_argument("--input-format", choices=get_args(InputFormat), default="text", help=text)


def add_glossary(parser: Parser) -> None:
    text = "terms to use: TSV, CSV, xlsx or TBX; there may be several"
    parser.add_argument("--glossary", action="append", default=[], metavar="FILE", help=text)
    add_options(parser, TextSettings, ["columns"])


def glossary(
    arguments: Arguments, languages: tuple[str | None, str | None] = (None, None)
) -> dict[str, list[str]]:
    entries: dict[str, list[str]] = {}
    if arguments.glossary:
        from hiero.formats.terms import read_terms

        for source, target in read_terms(arguments.glossary, languages, arguments.columns):
            entries.setdefault(source, []).append(target)
    elif arguments.columns:
        raise HieroError("--columns picks the columns of a --glossary, and there is none")
    return entries


def add_show_tree(parser: Parser) -> None:
    parser.add_argument("--show-tree", action="store_true", help="append the output's parse tree")


def add_user_features(parser: Parser) -> None:
    text = "a Python file with features of your own, which is run; there may be several"
    parser.add_argument("--user-features", action="append", default=[], metavar="FILE", help=text)


def add_kbest(parser: Parser, text: str) -> None:
    parser.add_argument("--kbest", type=int, metavar="N", help=text)
    text = "with --kbest, list derivations, even if they have the same words"
    parser.add_argument("--derivations", action="store_true", help=text)


def kbest_size(arguments: Arguments) -> int:
    if arguments.derivations and arguments.kbest is None:
        raise HieroError("--derivations says what --kbest lists; add --kbest N")
    return 1 if arguments.kbest is None else int(arguments.kbest)


def add_omissions(parser: Parser) -> None:
    """Add the flags that leave out parts of a model."""
    parser.add_argument("--fast", action="store_true", help="leave out the model's network")
    text = "neither recall nor repair the corpus's translations"
    parser.add_argument("--no-memory", dest="uses_memory", action="store_false", help=text)
    text = "write a glossary's terms as listed, never in another form"
    parser.add_argument("--exact-terms", action="store_true", help=text)


def answers(items: Iterable[Item], label: str) -> Iterable[Item]:
    """Items with a progress bar, unless it would mix with them on the terminal."""
    return items if sys.stdout.isatty() else progress(items, label)


def with_fields(text: str, fields: Iterable[Sequence[str]]) -> str:
    """Each line of the text, followed by its own fields."""
    lines = zip(text.split("\n"), fields, strict=False)
    return "".join(" ||| ".join([line, *own]) + "\n" for line, own in lines)


def write(text: str) -> None:
    """Send text at once, so that a pipe's reader never waits for it."""
    sys.stdout.write(text)
    sys.stdout.flush()


def write_lines(lines: Iterable[str]) -> None:
    sys.stdout.writelines(f"{line}\n" for line in lines)
    sys.stdout.flush()
