"""A user's own features: objects, or Python files that define them.

A file is run only where the user names it. A model's folder holds just the features' names.
"""

import os
import re
import sys
import types
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from hiero.base.errors import HieroError, describe_exception, error_at, log
from hiero.base.lines import PathLike
from hiero.models.weights.checks import LARGEST
from hiero.translation.features.contract import Feature, OutputFeature, RuleFeature, SpanFeature

UserFeatures = PathLike | Feature | Iterable[PathLike | Feature]

_KINDS = (RuleFeature, SpanFeature, OutputFeature)
_KIND_NAMES = "hiero.RuleFeature, hiero.SpanFeature or hiero.OutputFeature"
_NAME = re.compile(r"[^\s=|#]+")  # as files of weights and k-best lists can hold it
_FILE = "_defining_file"


def _has_score(kind: type) -> bool:
    return issubclass(kind, _KINDS) and all(kind.score is not base.score for base in _KINDS)


def _checked(feature: Any) -> Feature:
    if not isinstance(feature, _KINDS):
        raise HieroError(
            f"{feature!r:.60} is no feature; give a file, or an object of {_KIND_NAMES}"
        )
    title = f"the feature {type(feature).__name__}"
    if not _has_score(type(feature)):
        raise HieroError(f"{title} needs a method `score`")
    if not isinstance(feature.names, list | tuple):
        raise HieroError(f"{title} must have a list as its `names`, or else a single `name`")
    for name in feature.names or [feature.name or type(feature).__name__]:
        if not (isinstance(name, str) and _NAME.fullmatch(name)):
            raise HieroError(f"{title} has the name {name!r:.60}; use one word without =, | or #")
    if not (isinstance(feature.start, int | float) and abs(feature.start) < LARGEST):
        raise feature.error(f"must have a finite number as its `start`, not {feature.start!r:.60}")
    size = getattr(feature, "candidates", 1)
    if isinstance(feature, OutputFeature) and not (isinstance(size, int) and 0 < size <= 100_000):
        raise feature.error(f"must have from 1 to 100000 `candidates`, not {size!r:.60}")
    return feature


def _defined_in(module: types.ModuleType) -> list[Any]:
    """Its list FEATURES; or else an object of each of its feature classes that is no base."""
    if hasattr(module, "FEATURES"):
        return list(module.FEATURES)
    classes = [one for one in vars(module).values() if isinstance(one, type)]
    own = [one for one in classes if issubclass(one, _KINDS) and one.__module__ == module.__name__]
    return [
        one()
        for one in dict.fromkeys(own)
        if not one.__name__.startswith("_") and (_has_score(one) or not one.__subclasses__())
    ]


@lru_cache(maxsize=32)
def _run_file(name: str, path: str, source: bytes) -> tuple[Feature, ...]:
    module = types.ModuleType(f"hiero_user_features_{len(sys.modules)}")
    module.__file__, sys.modules[module.__name__] = path, module
    try:
        code = compile(source, name, "exec")
    except (SyntaxError, ValueError) as error:
        cause = f"this is not valid Python: {getattr(error, 'msg', error)}"
        raise error_at(name, getattr(error, "lineno", None) or 1, cause) from None
    try:
        exec(code, vars(module))
        found = _defined_in(module)
    except (Exception, SystemExit) as error:
        raise HieroError(
            f"{name}: loading its features {describe_exception(error, name)}"
        ) from error
    if not found:
        raise HieroError(f"{name} defines no feature; write a subclass of {_KIND_NAMES} in it")
    try:
        features = tuple(map(_checked, found))
    except HieroError as error:
        raise HieroError(f"{name}: {error}") from None
    for feature in features:
        vars(feature)[_FILE] = path
    return features


def _from_file(path: PathLike) -> tuple[Feature, ...]:
    try:
        with open(path, "rb") as file:
            source = file.read()
    except OSError as error:
        raise HieroError(f"cannot read the features in {path}: {error.strerror}") from None
    return _run_file(os.fspath(path), os.path.abspath(path), source)


def as_sources(given: UserFeatures) -> list[Any]:
    """List the files and objects that were given, alone or several."""
    return [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)


def load_features(given: UserFeatures) -> tuple[Feature, ...]:
    found = {
        id(feature): feature
        for one in as_sources(given)
        for feature in (_from_file(one) if isinstance(one, str | os.PathLike) else [_checked(one)])
    }
    return tuple(found.values())


def file_of(feature: Feature) -> str | None:
    """The file that a feature was loaded from, if it was not given as an object."""
    path: str | None = vars(feature).get(_FILE)
    return path


def kinds_of(features: Iterable[Feature]) -> dict[str, str]:
    """Map the name of each column to its feature's kind, as a model's manifest does."""
    return {column.name: feature.kind for feature in features for column in feature.columns}


def features_of_model(
    model: object, needed: Mapping[str, str], given: Sequence[Feature]
) -> list[Feature]:
    """Pick out the features that a model was trained with, or refuse it if one is lacking."""
    supplied = kinds_of(given)
    if missing := [name for name in needed if name not in supplied]:
        raise HieroError(
            f"{model} was trained with features of your own, and lacks {', '.join(missing)}; give "
            "their Python file with --user-features FILE, or user_features= in Python"
        )
    for name, kind in needed.items():
        if supplied[name] != kind:
            cause = f"was trained with {name} as a feature of kind {kind}, not {supplied[name]}"
            raise HieroError(f"{model} {cause}; give the feature that it was trained with")
    if others := [name for name in supplied if name not in needed]:
        log.warning("%s was trained without %s, so that has no weight", model, ", ".join(others))
    return [feature for feature in given if kinds_of([feature]).keys() & needed.keys()]
