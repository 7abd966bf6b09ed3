"""Sharing the cores among requests, so that a long one does not keep short ones waiting.

Only a few threads work at a time. At each `pause` a thread gives way to any that has had less time.
"""

import heapq
import itertools
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import flask
from werkzeug.exceptions import HTTPException, TooManyRequests

from hiero.base.pauses import pausing

MOST_WAITING = 48  # requests. The server has more threads, so some are always free to answer
_SLICE, _LOOK_UP = 0.05, 0.2  # seconds: of work before giving way, and between looks at a client


class ClientGone(HTTPException):
    code, description = 499, "the client has left"


class Turns:
    def __init__(self, seats: int) -> None:
        self.seats, self._working, self._admitted = seats, 0, 0
        self._lock, self._numbers = threading.Lock(), itertools.count()
        self._waiting: list[tuple[float, int, threading.Event]] = []  # a heap, by the time had

    def _call_next(self) -> None:
        while self._waiting and self._working < self.seats:
            self._working += 1
            heapq.heappop(self._waiting)[2].set()

    def _leave(self) -> None:
        with self._lock:
            self._working -= 1
            self._call_next()

    def _sit(self, had: float, is_gone: Callable[[], bool], gives_way: bool = False) -> None:
        """Wait for a seat. If this raises, the thread has none."""
        with self._lock:
            self._working -= gives_way
            heapq.heappush(self._waiting, entry := (had, next(self._numbers), threading.Event()))
            self._call_next()
        while not entry[2].wait(_LOOK_UP):
            with self._lock:
                if is_gone() and not entry[2].is_set():
                    self._waiting.remove(entry)
                    heapq.heapify(self._waiting)
                    raise ClientGone

    @contextmanager
    def turn(self, is_gone: Callable[[], bool] = bool, had: float = 0.0) -> Iterator[None]:
        """Work in turns with others, as if after so many seconds of work. Raises `ClientGone`."""
        self._sit(had, is_gone)
        since, is_seated = time.monotonic(), True

        def give_way() -> None:
            nonlocal had, since, is_seated
            if is_gone():
                raise ClientGone
            if (taken := time.monotonic() - since) >= _SLICE:
                had, is_seated = had + taken, False
                self._sit(had, is_gone, gives_way=True)
                since, is_seated = time.monotonic(), True

        try:
            with pausing(give_way):
                yield
        finally:
            if is_seated:
                self._leave()

    @contextmanager
    def for_request(self) -> Iterator[None]:
        """Work for the request in hand, for as long as its client waits."""
        with self._lock:
            if self._admitted >= MOST_WAITING:
                raise TooManyRequests(
                    f"{MOST_WAITING} requests are being worked on; try again soon", retry_after=1
                )
            self._admitted += 1
        try:
            with self.turn(flask.request.environ.get("waitress.client_disconnected", bool)):
                yield
        finally:
            with self._lock:
                self._admitted -= 1
