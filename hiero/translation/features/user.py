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
_PUBLIC = ("names", "start", "score", "times", "candidates")
_FILE = "_defining_file"  # it also tells that a feature has been adopted


def _has_score(kind: type) -> bool:
    return issubclass(kind, _KINDS) and all(kind.score is not base.score for base in _KINDS)


def _check(own: Any) -> None:
    title = f"the feature {type(own).__name__}"
    if not _has_score(type(own)):
        raise HieroError(f"{title} needs a method `score`")
    if not isinstance(own.names, list | tuple):
        raise HieroError(f"{title} must have a list as its `names`, or else a single `name`")
    for name in own.names or [own.name or type(own).__name__]:
        if not (isinstance(name, str) and _NAME.fullmatch(name)):
            raise HieroError(f"{title} has the name {name!r:.60}; use one word without =, | or #")
    if not (isinstance(own.start, int | float) and abs(own.start) < LARGEST):
        raise HieroError(f"{title} must have a finite number as its `start`, not {own.start!r:.60}")
    size = own.candidates if isinstance(own, OutputFeature) else 1
    if not (isinstance(size, int) and 0 < size <= 100_000):
        raise HieroError(f"{title} must have from 1 to 100000 `candidates`, not {size!r:.60}")
    if not own.start and isinstance(getattr(type(own), "weight", None), int | float):
        log.warning("%s has a `weight`, but its weight before tuning is `start`, which is 0", title)


def _adopted(own: Any, path: str | None) -> Feature:
    """Make a feature of only the public members of a user's object or class.

    So theirs may have any other member, whatever the base classes have now or get later.
    """
    own = own() if isinstance(own, type) and issubclass(own, _KINDS) else own
    if not isinstance(own, _KINDS):
        raise HieroError(f"{own!r:.60} is no feature; give a file, or an object of {_KIND_NAMES}")
    if _FILE in vars(own):
        return own
    _check(own)
    feature = next(kind for kind in _KINDS if isinstance(own, kind))()
    vars(feature).update({name: getattr(own, name) for name in _PUBLIC if hasattr(feature, name)})
    vars(feature).update({"name": own.name or type(own).__name__, _FILE: path})
    return feature


def _defined_in(module: types.ModuleType) -> list[Any]:
    """Return a module's list FEATURES; or else its feature classes, but for mere bases."""
    if hasattr(module, "FEATURES"):
        return list(module.FEATURES)
    classes = [one for one in vars(module).values() if isinstance(one, type)]
    own = [one for one in classes if issubclass(one, _KINDS) and one.__module__ == module.__name__]
    return [
        one
        for one in dict.fromkeys(own)
        if not one.__name__.startswith("_") and (_has_score(one) or not one.__subclasses__())
    ]


@lru_cache(maxsize=32)
def _run_file(name: str, path: str, source: bytes) -> tuple[Feature, ...]:
    """Run a file that the user knows as `name`, unless that has been done with the same source."""
    module = types.ModuleType(f"hiero_user_features_{len(sys.modules)}")
    module.__file__, sys.modules[module.__name__] = path, module
    try:
        code = compile(source, name, "exec")
    except (SyntaxError, ValueError) as error:
        cause = f"this is not valid Python: {getattr(error, 'msg', error)}"
        raise error_at(name, getattr(error, "lineno", None) or 1, cause) from None
    sys.path.append(folder := os.path.dirname(path))  # it may import files beside it
    try:
        exec(code, vars(module))
        features = tuple(_adopted(one, path) for one in _defined_in(module))
    except HieroError as error:
        raise HieroError(f"{name}: {error}") from None
    except (Exception, SystemExit) as error:
        cause = describe_exception(error, name)
        raise HieroError(f"{name}: loading its features {cause}") from error
    finally:
        del sys.path[len(sys.path) - 1 - sys.path[::-1].index(folder)]
    if not features:
        raise HieroError(f"{name} defines no feature; write a subclass of {_KIND_NAMES} in it")
    if len({feature.columns[0].name for feature in features}) < len(features):
        raise HieroError(f"{name} has two features of one name; give each a `name` of its own")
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
    """Run the files and check the features. A file that is named twice counts once."""
    found: dict[object, Feature] = {}
    for one in as_sources(given):
        for feature in (
            _from_file(one) if isinstance(one, str | os.PathLike) else [_adopted(one, None)]
        ):
            found.setdefault((file_of(feature) or id(one), feature.columns), feature)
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
