"""The command that scores translations."""

import json
from dataclasses import asdict
from typing import Any

import hiero
from hiero.cli import flags
from hiero.cli.flags import Arguments, Parser


def _evaluate(arguments: Arguments) -> None:
    """Score translations with BLEU, TER, chrF and, if asked, NIST."""
    from tabulate import tabulate

    from hiero.training.evaluation.metrics import TITLES, formatted

    results = hiero.evaluate_files(
        arguments.hypotheses,
        arguments.ref,
        tokenize=arguments.tokenize,
        lowercase=arguments.lowercase,
        tests=arguments.test,
        metrics=arguments.metric,
    )
    if arguments.json:
        fields = (asdict(result).items() for result in results)
        objects = [{key: value for key, value in own if value is not None} for own in fields]
        flags.write_lines([json.dumps(objects, indent=2)])
        return
    rows = [
        {"system": result.system}
        | {TITLES[name]: formatted(name, getattr(result, name)) for name in result.signatures}
        | {
            f"p {TITLES[metric]} ({test})": f"{p:.4f}"
            for test, values in result.p_values.items()
            for metric, p in values.items()
        }
        for result in results
    ]
    signatures = [f"{TITLES[name]}: {text}" for name, text in results[0].signatures.items()]
    flags.write_lines([tabulate(rows, "keys", disable_numparse=True), "", *signatures])


def add_scoring_flags(parser: Parser) -> None:
    parser.add_argument("--ref", action="append", required=True, help="may be repeated")
    parser.add_argument(
        "--tokenize", help="BLEU's tokeniser, or none (default: by the references' script)"
    )
    parser.add_argument("--lowercase", action="store_true", help="ignore case; TER always does")
    parser.add_argument(
        "--metric",
        action="append",
        default=[],
        choices=["bleu", "ter", "chrf", "nist"],
        help="a metric to add to BLEU, TER and chrF; may be repeated",
    )


def register(commands: Any) -> None:
    parser = flags.add_command(commands, "evaluate", _evaluate)
    parser.add_argument("hypotheses", nargs="+", metavar="HYP", help="one file per system")
    add_scoring_flags(parser)
    parser.add_argument("--json", action="store_true", help="print one object per system")
    parser.add_argument(
        "--test",
        action="append",
        default=[],
        choices=["bootstrap", "randomization", "sign"],
        help="test each system against the first; may be repeated",
    )
