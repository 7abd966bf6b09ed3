"""Searching on a cluster, whose workers open the system's files for themselves."""

import os
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from hiero.base.settings import DecodeSettings
from hiero.base.workers import Workers
from hiero.translation.features.user import file_of, kinds_of, load_features
from hiero.translation.parts import SystemFiles
from hiero.translation.search.rescorers import Rescoring
from hiero.translation.search.searcher import Answer, Query, Searcher
from hiero.translation.system import System

_opening = threading.Lock()


@dataclass(frozen=True)
class _RemoteSystem:
    files: SystemFiles
    feature_files: tuple[str, ...]
    feature_names: frozenset[str]  # the files may define others too
    changed: tuple[int, ...]  # the times of all files, so that a worker notices new ones


@dataclass(frozen=True)
class _RemoteSearcher:
    """A searcher as plain data, since a scheduler unpickles tasks too. A call opens its files."""

    system: _RemoteSystem
    weights: tuple[tuple[str, float], ...]
    settings: DecodeSettings
    banned_word: str | None
    rescoring: Rescoring | None

    def __call__(self, queries: Sequence[Query]) -> list[Answer]:
        with _opening:
            searcher = _open_searcher(self)
        return searcher(queries)


@lru_cache(maxsize=1)
def _open_system(remote: _RemoteSystem) -> System:
    defined = load_features(remote.feature_files)
    used = [one for one in defined if kinds_of([one]).keys() <= remote.feature_names]
    return System(remote.files, used)


@lru_cache(maxsize=1)
def _open_searcher(remote: _RemoteSearcher) -> Searcher:
    system, weights = _open_system(remote.system), dict(remote.weights)
    return Searcher(system, weights, remote.settings, remote.banned_word, remote.rescoring)


def _remote_system(system: System, workers: Workers) -> _RemoteSystem:
    files, feature_files = system.files.absolute(), []
    for feature in system.user_features:
        if not (path := file_of(feature)):
            raise feature.error("cannot be sent to a cluster as an object; give its file instead")
        feature_files.append(path)
    workers.require_visible(paths := [*files.paths, *feature_files])
    changed = tuple(os.stat(path).st_mtime_ns for path in paths)
    names = frozenset(kinds_of(system.user_features))
    return _RemoteSystem(files, tuple(feature_files), names, changed)


def for_workers(searcher: Searcher, workers: Workers) -> Callable[[Sequence[Query]], list[Answer]]:
    """Return a callable that workers can run. On a cluster it reopens the model's files."""
    if not workers.remote:
        return searcher
    system, weights = _remote_system(searcher.system, workers), tuple(searcher.weights.items())
    return _RemoteSearcher(
        system, weights, searcher.settings, searcher.banned_word, searcher.rescoring
    )
