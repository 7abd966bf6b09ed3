"""Commands that train models."""

import re
from pathlib import Path
from typing import Any

import hiero
from hiero.base.errors import HieroError
from hiero.base.lines import Lines
from hiero.base.settings import DataFiles, ExtractSettings, Resources, TextSettings
from hiero.cli import flags
from hiero.cli.flags import Arguments, Parser


def _overrides(arguments: Arguments) -> dict[str, Any]:
    from hiero.training.config.reading import parse_toml

    tables: dict[str, Any] = {
        "data": flags.given_options(arguments, DataFiles),
        "text": flags.given_options(arguments, TextSettings),
    }
    if getattr(arguments, "preset", None):
        tables["extract"] = {"preset": arguments.preset}
    for setting in arguments.set:
        if not (match := re.fullmatch(r"(?:(\w+)\.)?(\w+)=(.*)", setting)):
            raise HieroError(f"--set takes table.key=value, such as lm.order=4, not {setting!r}")
        try:
            value = parse_toml(f"value = {match[3]}", "--set")["value"]
        except HieroError:
            value = match[3]  # a string needs no quotes
        table = tables.setdefault(match[1], {}) if match[1] else tables
        if not isinstance(table, dict):
            raise HieroError(f"--set {setting}: {match[1]} is not a table")
        table[match[2]] = value
    return tables


def _run_options(arguments: Arguments) -> dict[str, Any]:
    overrides = _overrides(arguments)
    return {
        "overrides": overrides,
        "data_dir": arguments.data_dir,
        "resources": arguments.resources,
        "user_features": arguments.user_features,
    }


def _train(arguments: Arguments) -> None:
    """Train and tune a model from parallel text."""
    from hiero.translation.model_folder.manifest import SUMMARY

    hiero.train(arguments.config or {}, arguments.output, **_run_options(arguments))
    flags.write_lines(Lines(Path(arguments.output, SUMMARY)))


def _experiment(arguments: Arguments) -> None:
    """Train, test and compare the systems of a config."""
    from hiero.api.experiment import SIGNATURES
    from hiero.training.evaluation.tables import as_text

    results = hiero.run_experiment(arguments.config, arguments.output, **_run_options(arguments))
    flags.write_lines([as_text(results), "", *Lines(Path(arguments.output, SIGNATURES))])


def _demo(arguments: Arguments) -> None:
    """Train, tune, translate and score on a small built-in corpus."""
    from hiero.api.demo import run_demo

    for text in run_demo(arguments.output, arguments.resources):
        flags.write(text + "\n")


def _add_run_options(parser: Parser) -> None:
    parser.add_argument("--data-dir", metavar="DIR", help="folder with the config's data files")
    parser.add_argument(
        "--set", action="append", default=[], metavar="TABLE.KEY=VALUE", help="any config key"
    )
    flags.add_user_features(parser)
    flags.add_budget(parser)
    flags.add_options(parser, Resources, ["scheduler", "work_dir"])


def register(commands: Any) -> None:
    parser = flags.add_command(commands, "train", _train)
    parser.add_argument("config", nargs="?", metavar="CONFIG.toml")
    parser.add_argument("--output", required=True, metavar="MODEL", help="the model's folder")
    flags.add_options(parser, DataFiles)
    flags.add_options(parser, ExtractSettings, ["preset"])
    flags.add_options(
        parser,
        TextSettings,
        [
            "tokenized",
            "source_language",
            "target_language",
            "source_parser",
            "target_parser",
            "columns",
            "split_compounds",
            "keep_numbers",
        ],
    )
    _add_run_options(parser)

    parser = flags.add_command(commands, "experiment", _experiment)
    parser.add_argument("config", metavar="CONFIG.toml")
    parser.add_argument("--output", required=True, metavar="DIR")
    _add_run_options(parser)

    parser = flags.add_command(commands, "demo", _demo)
    parser.add_argument("--output", metavar="DIR", help="keep the corpus and the model here")
