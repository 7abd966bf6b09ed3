"""Training stages that are also commands of their own."""

import re
from collections.abc import Callable
from typing import Any

import hiero
from hiero.base.errors import log
from hiero.base.files import refuse_to_overwrite, write_lines
from hiero.base.settings import AlignSettings, LmSettings, Resources, TuneSettings
from hiero.cli import decoding, flags
from hiero.cli.flags import Arguments

# What an earlier output of each kind looks like.
_LINKS = re.compile(rb"(?:\s*+\d++-\d++)++[\s\d-]*+\Z").match
_BRACKETS = re.compile(rb"\s*[\[<] (?:[\[<] )*\S+/").match
_WEIGHTS = re.compile(rb"(?m)^(?:LanguageModel|WordPenalty|PassThrough) -?[\d.e-]+$").search


def _check_output(path: str | None, kind: str, recognise: Callable[[bytes], object]) -> None:
    if path is not None:
        refuse_to_overwrite(path, kind, recognise)


def _deliver(path: str | None, lines: list[str]) -> None:
    if path is None:
        flags.write_lines(lines)
    else:
        write_lines(path, lines)


def _align(arguments: Arguments) -> None:
    """Align the words of tokenised parallel text."""
    from hiero.text.corpus.links import format_links
    from hiero.training.align.aligner import error_rate

    _check_output(arguments.output, "word links", _LINKS)
    _check_output(arguments.brackets, "a bracketing", _BRACKETS)
    settings = flags.settings_from(arguments, AlignSettings)
    links = hiero.align_corpus(
        arguments.source,
        arguments.target,
        settings=settings,
        resources=arguments.resources,
        brackets=arguments.brackets,
    )
    _deliver(arguments.output, list(map(format_links, links)))
    if arguments.gold:
        log.info("alignment error rate: %.2f%%", 100 * error_rate(links, arguments.gold))


def _itg_reach(arguments: Arguments) -> None:
    """Report what share of some word alignments an inversion transduction grammar can reach."""
    from hiero.training.align.itg_reach import reach_report

    flags.write_lines(reach_report(arguments.links))


def _lm(arguments: Arguments) -> None:
    """Estimate a Kneser-Ney language model from tokenised text."""
    order = flags.settings_from(arguments, LmSettings).order
    hiero.estimate_lm(
        arguments.text or "-",
        arguments.output,
        binary=arguments.binary,
        order=order,
        resources=arguments.resources,
    )


def _tune(arguments: Arguments) -> None:
    """Tune weights on a tokenised dev set."""
    from hiero.models.weights.weight_files import format_weights

    # A Joshua config has such lines too, but also settings.
    _check_output(arguments.output, "weights", lambda start: _WEIGHTS(start) and b"=" not in start)
    settings = flags.settings_from(arguments, TuneSettings)
    decoder = decoding.open_decoder(arguments)
    tuned = hiero.tune_weights(
        decoder, arguments.source, arguments.ref, settings=settings, resources=arguments.resources
    )
    _deliver(arguments.output, format_weights(tuned.weights))


def register(commands: Any) -> None:
    parser = flags.add_command(commands, "align", _align)
    flags.add_corpus(parser)
    parser.add_argument("--output", metavar="A", help="default: standard output")
    parser.add_argument("--gold", metavar="A", help="gold links of the last pairs: report the AER")
    parser.add_argument("--brackets", metavar="FILE", help="itg: where to write the bracketings")
    flags.add_options(parser, AlignSettings)
    flags.add_budget(parser)

    parser = flags.add_command(commands, "itg-reach", _itg_reach)
    parser.add_argument("links", metavar="A", help="links, as 0-0 1-2; those with -P are left out")

    parser = flags.add_command(commands, "lm", _lm)
    parser.add_argument("text", nargs="*", metavar="TEXT", help="default: standard input")
    parser.add_argument("--output", metavar="ARPA")
    parser.add_argument(
        "--binary", metavar="FILE", help="KenLM's probing format, which loads at once"
    )
    flags.add_options(parser, LmSettings, ["order"])
    flags.add_budget(parser)

    parser = flags.add_command(commands, "tune", _tune)
    decoding.add_system(parser)
    flags.add_input_format(parser)
    parser.add_argument("--source", required=True, metavar="F", help="the dev set's source side")
    parser.add_argument("--ref", action="append", required=True, help="may be repeated")
    parser.add_argument("--output", metavar="W", help="default: standard output")
    flags.add_options(parser, TuneSettings)
    flags.add_budget(parser)
    flags.add_options(parser, Resources, ["scheduler"])
