"""Reading a config from TOML or from a mapping, with errors that name the line."""

import dataclasses
import os
import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from hiero.base.errors import HieroError, error_at, quote, suggest
from hiero.base.lines import Lines, PathLike
from hiero.base.options import OptionError, options_of
from hiero.base.settings import TextSettings
from hiero.text.parsers.opening import with_full_path
from hiero.training.config.defaults import DEFAULTS
from hiero.training.config.downloads import locate
from hiero.training.config.schema import (
    Config,
    Download,
    Point,
    Study,
    Switches,
    SystemConfig,
    TestSet,
)

Settings = TypeVar("Settings")
Table = dict[str, Any]
ConfigLike = PathLike | Mapping[str, Any]

SECTIONS: dict[str, Any] = {
    field.name: field.type
    for field in dataclasses.fields(SystemConfig)
    if dataclasses.is_dataclass(field.type)
}
_SWITCHES = [option.name for option in options_of(Switches)]
_LISTS = ("system", "test", "download")
_SYSTEM_KEYS = ("name", "baseline", "published", "point")
_MAX_EXTENDS = 10


class _Source(NamedTuple):
    """One layer of a config."""

    name: str
    lines: Sequence[str]
    folder: Path
    table: Table

    def error(self, path: Sequence[str], cause: str) -> HieroError:
        """An error at the first line that sets the key `path`, if there is one."""
        table: list[str] = []
        mention = 0
        for number, line in enumerate(self.lines, 1):
            names = re.findall(r"[^\s.\"'\[\]]+", re.split("[=#]", line)[0])
            is_header = line.lstrip().startswith("[")
            table = names if is_header else table
            if (names if is_header else table + names)[: len(path)] == list(path):
                return error_at(self.name, number, cause)
            mention = mention or number * (path[-1] in line.partition("#")[0])
        return (
            error_at(self.name, mention, cause) if mention else HieroError(f"{self.name}: {cause}")
        )

    def known(self, path: Sequence[str], table: object, names: Sequence[str]) -> Table:
        if not isinstance(table, Mapping):
            raise self.error(path, f"{'.'.join(path)} must be a table of keys and values")
        for key in table:
            if key not in names:
                homes = [
                    name for name, kind in SECTIONS.items() if key in kind.__dataclass_fields__
                ]
                hint = f"it belongs under [{homes[0]}]" if homes else suggest(str(key), names)
                raise self.error([*path, str(key)], f"unknown key {quote(str(key))}; {hint}")
        return dict(table)

    def build(self, path: Sequence[str], table: object, kind: type[Settings]) -> Settings:
        values = self.known(path, table, [option.name for option in options_of(kind)])
        try:
            return kind(**values)
        except OptionError as error:
            raise self.error([*path, error.name], str(error)) from None

    def entries(self, key: str) -> list[Any]:
        found = self.table.get(key, [])
        if not isinstance(found, list):
            raise self.error([key], f"write [[{key}]] above each {key}")
        return found


def parse_toml(text: str, name: str) -> Table:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r" \(at (?:line (\d+).*|end of document)\)", str(error))
        line = int(place[1]) if place and place[1] else text.count("\n") + 1
        cause = str(error)[: place.start() if place else 100]
        raise error_at(name, line, f"this is not valid TOML: {cause}") from None


def _layers(config: ConfigLike, name: str, depth: int = 0) -> list[_Source]:
    """The config after those that it extends."""
    if isinstance(config, Mapping):
        source = _Source(name, [], Path(), dict(config))
    else:
        file = Lines(config)
        lines = list(file)
        folder = Path(config).parent if os.path.isfile(config) else Path()
        source = _Source(file.name, lines, folder, parse_toml("\n".join(lines), file.name))
    source.known([], source.table, [*SECTIONS, *_LISTS, *_SWITCHES, "experiment", "extends"])
    if "extends" not in source.table:
        return [source]
    parent = source.table["extends"]
    if not isinstance(parent, str) or "\0" in parent or depth == _MAX_EXTENDS:
        raise source.error(["extends"], "extends must name another config, and not form a loop")
    return [*_layers(source.folder / parent, name, depth + 1), source]


def _with_paths(settings: Any, find: Callable[[str], str]) -> Any:
    """Data files or a test set with each file's name resolved."""
    names = {key: value for key, value in vars(settings).items() if value and key != "name"}
    paths = {
        key: find(value) if isinstance(value, str) else tuple(map(find, value))
        for key, value in names.items()
    }
    return dataclasses.replace(settings, **paths)


def _with_parser_paths(text: TextSettings, folder: Path) -> TextSettings:
    source, target = (
        name and with_full_path(name, folder) for name in (text.source_parser, text.target_parser)
    )
    return dataclasses.replace(text, source_parser=source, target_parser=target)


def _apply(
    system: SystemConfig, source: _Source, path: list[str], table: Table, find: Callable[[str], str]
) -> SystemConfig:
    changes: Table = {}
    for section in SECTIONS.keys() & table.keys():
        given = source.build([*path, section], table[section], SECTIONS[section])
        given = _with_paths(given, find) if section == "data" else given
        given = _with_parser_paths(given, source.folder) if section == "text" else given
        values = {key: getattr(given, key) for key in table[section]}
        changes[section] = dataclasses.replace(getattr(system, section), **values)
    switches = source.build(path, {key: table[key] for key in _SWITCHES if key in table}, Switches)
    if "features" in table:
        changes["features"] = switches.features
    if "user_features" in table:  # they are no data, so they always lie by their config
        files = (source.folder / os.path.expanduser(name) for name in switches.user_features)
        changes["user_features"] = tuple(map(str, files))
    return dataclasses.replace(system, **changes)


def _system_entries(source: _Source) -> dict[str, Table]:
    entries: dict[str, Table] = {}
    for entry in source.entries("system"):
        table = source.known(["system"], entry, [*SECTIONS, *_SWITCHES, *_SYSTEM_KEYS])
        name = table.get("name")
        if not isinstance(name, str) or not name.strip() or name in entries:
            raise source.error(["system"], "each [[system]] needs a name of its own")
        if "baseline" in table and table["baseline"] not in list(entries):
            raise source.error(["system", "baseline"], "baseline must name a system above this one")
        figures = table.get("published", {})
        if not isinstance(figures, Mapping) or {*map(type, figures.values())} - {int, float}:
            cause = "published must be a table of numbers, as in { BLEU = 25.2 }"
            raise source.error(["system", "published"], cause)
        entries[name] = table
    return entries


def read_config(
    config: ConfigLike, overrides: Mapping[str, Any] | None = None, data_dir: PathLike | None = None
) -> Config:
    """Read a config with those that it extends.

    File names count from their config's folder, or from `data_dir`, which replaces downloads.
    """
    layers = _layers(config, "the config")
    downloads = {}
    for layer in layers:
        for entry in layer.entries("download"):
            download = layer.build(["download"], entry, Download)
            if not (download.name and download.url and download.sha256):
                raise layer.error(
                    ["download"], "each [[download]] needs a name, a url and a sha256"
                )
            downloads[download.name] = download

    def finder(source: _Source) -> Callable[[str], str]:
        if data_dir is not None:
            return lambda name: locate(name, Path(data_dir), None)
        return lambda name: locate(name, source.folder, downloads.get(name))

    (flags,) = _layers(overrides or {}, "the command line")[-1:]
    base = _apply(SystemConfig(), flags, [], DEFAULTS, str)
    systems: tuple[_Source, dict[str, Table]] = flags, {}
    tests: list[TestSet] = []
    study = Study()
    for layer in [*layers, flags]:
        find = finder(layer) if layer is not flags else str
        base = _apply(base, layer, [], layer.table, find)
        systems = (layer, _system_entries(layer)) if "system" in layer.table else systems
        if "test" in layer.table:
            tests = [layer.build(["test"], entry, TestSet) for entry in layer.entries("test")]
            named = {test.name for test in tests if test.source and test.references}
            if len(named) < len(tests):
                raise layer.error(
                    ["test"], "each [[test]] needs its own name, a source and references"
                )
            tests = [_with_paths(test, find) for test in tests]
        if "experiment" in layer.table:
            given = layer.build(["experiment"], keys := layer.table["experiment"], Study)
            study = dataclasses.replace(study, **{key: getattr(given, key) for key in keys})
            if not 0 < len(set(study.seeds)) == len(study.seeds):
                raise layer.error(
                    ["experiment", "seeds"], "seeds must be one or more different numbers"
                )
    layer, entries = systems
    built = {
        name: _apply(base, layer, ["system"], table, finder(layer))
        for name, table in entries.items()
    }
    baselines = {name: table["baseline"] for name, table in entries.items() if "baseline" in table}
    published = {name: dict(table.get("published", {})) for name, table in entries.items()}
    points = {
        name: layer.build(["system", "point"], table["point"], Point)
        for name, table in entries.items()
        if "point" in table
    }
    built = built or {"baseline": base}
    return Config(layers[-1].name, base, built, baselines, tests, study, published, points)
