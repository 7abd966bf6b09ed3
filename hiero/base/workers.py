"""Running independent tasks in order, on this machine's threads or on a Dask cluster."""

import logging
import os
import queue
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context
from typing import Any, Self, TypeVar

from hiero.base.errors import HieroError
from hiero.base.lines import PathLike
from hiero.base.progress import progress
from hiero.base.settings import Resources

Task = TypeVar("Task")
Result = TypeVar("Result")


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise HieroError("--scheduler needs Dask: pip install 'hiero-mt[cluster]'") from None
    logging.getLogger("distributed").setLevel(logging.ERROR)
    try:
        client = Client(address, timeout=10, set_as_default=False)
        client.wait_for_workers(1, timeout=60)
    except (OSError, ValueError) as error:
        cause = str(error).partition("\n")[0]
        raise HieroError(f"no Dask scheduler with workers at {address}: {cause}") from None
    return client


class Workers:
    """Threads or a cluster's workers, as a context manager.

    For a cluster, functions and tasks must be picklable.
    """

    def __init__(self, resources: Resources) -> None:
        self._client: Any = _connect(resources.scheduler) if resources.scheduler else None
        self._executor: Executor
        if self._client is None:
            self.count = resources.thread_count
            self._executor = ThreadPoolExecutor(self.count)
        else:
            self.count = max(1, sum(self._client.nthreads().values()))
            self._executor = self._client.get_executor(pure=False)
        self.remote = self._client is not None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._client is None:
            self._executor.shutdown(cancel_futures=True)
        else:
            self._client.close()

    def require_visible(self, paths: Iterable[PathLike]) -> None:
        """Refuse paths that one of a cluster's workers does not have."""
        if not self._client:
            return
        for path in paths:
            for worker, exists in self._client.run(os.path.exists, os.fspath(path)).items():
                if not exists:
                    raise HieroError(
                        f"the worker at {worker} cannot see {path}; "
                        "put it where all machines have it under the same path"
                    )

    def map(
        self, function: Callable[[Task], Result], tasks: Iterable[Task], ahead: int = 2
    ) -> Iterator[Result]:
        """Yield results in order, each as soon as it is ready, even while `tasks` waits for input.

        Only `ahead` tasks per worker are taken in advance, so memory stays flat.
        """
        if self.count == 1 and not self.remote:
            return map(function, tasks)
        return self._map_ahead(function, tasks, ahead)

    def _map_ahead(
        self, function: Callable[[Task], Result], tasks: Iterable[Task], ahead: int
    ) -> Iterator[Result]:
        futures: queue.Queue[Future[Result] | Exception | None] = queue.Queue(ahead * self.count)
        stopped = threading.Event()

        def feed() -> None:
            try:
                for task in tasks:
                    futures.put(self._executor.submit(function, task))
                    if stopped.is_set():
                        return
                futures.put(None)
            except Exception as error:  # raised in its turn, after the results before it
                futures.put(error)

        # `tasks` may open files, which needs the caller's input encoding.
        threading.Thread(target=copy_context().run, args=[feed], daemon=True).start()
        try:
            while (future := futures.get()) is not None:
                if isinstance(future, Exception):
                    raise future
                yield future.result()
        finally:
            stopped.set()
            with suppress(queue.Empty):
                while True:
                    futures.get_nowait()

    def run(
        self, label: str, function: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Iterable[Result]:
        """`map` with a progress bar."""
        return progress(self.map(function, tasks), label, len(tasks))
