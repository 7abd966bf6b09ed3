"""The command that scores translations."""

import json
from dataclasses import asdict
from typing import Any

import hiero
from hiero.cli import flags
from hiero.cli.flags import Arguments

_TITLES = {"bleu": "BLEU", "ter": "TER", "chrf": "chrF"}


def _evaluate(arguments: Arguments) -> None:
    """Score translations with BLEU, TER and chrF."""
    from tabulate import tabulate

    results = hiero.evaluate_files(
        arguments.hypotheses,
        arguments.ref,
        tokenize=arguments.tokenize,
        lowercase=arguments.lowercase,
        tests=arguments.test,
    )
    if arguments.json:
        flags.write_lines([json.dumps([asdict(result) for result in results], indent=2)])
        return
    rows = [
        {"system": result.system}
        | {title: f"{getattr(result, metric):.2f}" for metric, title in _TITLES.items()}
        | {
            f"p {_TITLES[metric]} ({test})": f"{p:.4f}"
            for test, values in result.p_values.items()
            for metric, p in values.items()
        }
        for result in results
    ]
    signatures = [f"{_TITLES[name]}: {text}" for name, text in results[0].signatures.items()]
    flags.write_lines([tabulate(rows, "keys", disable_numparse=True), "", *signatures])


def register(commands: Any) -> None:
    parser = flags.add_command(commands, "evaluate", _evaluate)
    parser.add_argument("hypotheses", nargs="+", metavar="HYP", help="one file per system")
    parser.add_argument("--ref", action="append", required=True, help="may be repeated")
    parser.add_argument(
        "--tokenize", help="BLEU's tokeniser, or none (default: by the references' script)"
    )
    parser.add_argument("--lowercase", action="store_true", help="ignore case in BLEU and chrF")
    parser.add_argument("--json", action="store_true", help="print one object per system")
    parser.add_argument(
        "--test",
        action="append",
        default=[],
        choices=["bootstrap", "randomization", "sign"],
        help="test each system against the first; may be repeated",
    )
