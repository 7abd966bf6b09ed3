"""Locks and caches for the objects of an open model, which threads and forks share."""

import os
import threading
import weakref
from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar, cast

Method = TypeVar("Method", bound=Callable[..., Any])


class ProcessLock:
    """A reentrant lock that starts free in a fork, where the thread that held it is gone."""

    def __init__(self) -> None:
        self._locks: dict[int, threading.RLock] = {}

    def __enter__(self) -> None:
        self._locks.setdefault(os.getpid(), threading.RLock()).acquire()

    def __exit__(self, *_: object) -> None:
        self._locks[os.getpid()].release()


def weakly_bound(method: Method) -> Method:
    """Wrap a method for its own object to keep, which is still freed as soon as it is dropped.

    Else the two would hold each other, and all of a model's memory, until a collection. The wrapper
    works only while something else holds the object.
    """
    function, owner = cast(Any, method).__func__, weakref.ref(cast(Any, method).__self__)
    return cast(Method, lambda *arguments: function(owner(), *arguments))


def cached(method: Method, size: int | None) -> Method:
    """Cache the latest results of a method, for its own object to keep."""
    return cast(Method, lru_cache(size)(weakly_bound(method)))
