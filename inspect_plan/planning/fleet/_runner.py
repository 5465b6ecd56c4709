"""Where the work is done: in this process, or on a Dask cluster.

Every job is a pure function of its arguments, which travel with it. So workers need no files, a lost
job can be run again, and the results do not depend on who computes them.
"""

import collections
import itertools
import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

import numpy as np

from inspect_plan._checks import require_count
from inspect_plan._version import __version__
from inspect_plan.errors import InputError, NoAnswerError

_T = TypeVar("_T")
_U = TypeVar("_U")
_MOST_WORKERS = 512
_LARGEST_BATCH = 16  # jobs in one task: enough to hide the scheduler's time, few enough to lose
_MOST_THREADS = 64
_PATIENCE = 60  # seconds, for a scheduler to answer and to have a worker


def _run(
    function: Callable[..., _T], jobs: Sequence[tuple[Any, ...]], version: str = __version__
) -> list[_T]:
    if version != __version__:
        raise InputError(f"a worker has inspect-plan {__version__}. Install {version} on every worker.")
    with np.errstate(all="ignore"):  # guided points lie far beyond where a model is meant to work
        return [function(*job) for job in jobs]


class Runner:
    """Does the work in this process."""

    def map(self, function: Callable[..., _T], jobs: Sequence[tuple[Any, ...]]) -> Iterator[_T]:
        """The results of the jobs, in their order."""
        for job in jobs:
            yield from _run(function, [job])

    def oversee(self, function: Callable[[_U], _T], items: Iterable[_U]) -> Iterator[_T]:
        """The same for functions that stay in this process, and hand their own work to `map`."""
        for item in items:
            yield from _run(function, [(item,)])


class _Cluster(Runner):
    def __init__(self, client: Any, threads: ThreadPoolExecutor, width: int) -> None:
        self._client, self._threads, self._width = client, threads, width

    def map(self, function: Callable[..., _T], jobs: Sequence[tuple[Any, ...]]) -> Iterator[_T]:
        from distributed import KilledWorker

        size = min(_LARGEST_BATCH, len(jobs) // self._width + 1)
        # Bound to the function, the jobs are pickled as they are, and not searched for Dask's own objects.
        tasks = (_Task(function, jobs[first : first + size]) for first in range(0, len(jobs), size))
        futures = (self._client.submit(task, pure=False) for task in tasks)
        try:
            for future in _ahead(futures, 2 * self._width):
                yield from future.result()
        except (CancelledError, OSError):
            raise NoAnswerError(
                "the connection to the cluster was lost. With --resume, a new run goes on from here."
            ) from None
        except KilledWorker:
            raise NoAnswerError(
                "several workers died on the same hot spots, perhaps out of memory. See their logs. "
                "With --resume, a new run goes on from here."
            ) from None

    def oversee(self, function: Callable[[_U], _T], items: Iterable[_U]) -> Iterator[_T]:
        futures: Iterator[Future[list[_T]]] = (self._threads.submit(_run, function, [(i,)]) for i in items)
        for future in _ahead(futures, 2 * self._width):
            yield from future.result()


class _Task:
    def __init__(self, function: Callable[..., Any], jobs: Sequence[tuple[Any, ...]]) -> None:
        self._arguments, self.__name__ = (function, jobs, __version__), function.__name__

    def __call__(self) -> list[Any]:
        return _run(*self._arguments)


def _ahead(items: Iterator[_T], count: int) -> Iterator[_T]:
    """The items, with so many made before their turn."""
    waiting = collections.deque(itertools.islice(items, count))
    while waiting:
        yield waiting.popleft()
        waiting.extend(itertools.islice(items, 1))


@contextmanager
def runner(workers: int | None, scheduler: str | None) -> Iterator[Runner]:
    """This process, a local cluster of so many workers, or the cluster at that address."""
    if workers is not None and scheduler is not None:
        raise InputError("--workers starts a cluster, and --scheduler joins one. Give one of the two.")
    if workers is None and scheduler is None:
        yield Runner()
        return
    if workers is not None:
        require_count(1, _MOST_WORKERS, workers=workers)
    with ExitStack() as stack:
        threads = ThreadPoolExecutor(_MOST_THREADS)
        # After the client has closed, which wakes the threads that wait for it.
        stack.callback(threads.shutdown, cancel_futures=True)
        client = _connect(stack, workers, scheduler)
        yield _Cluster(client, threads, 2 * max(1, sum(client.nthreads().values())))


def _connect(stack: ExitStack, workers: int | None, scheduler: str | None) -> Any:
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        raise InputError(
            "--workers and --scheduler need Dask. Install it with: pip install 'inspect-plan[fleet]'. "
            "Without these options, the fleet runs in this process."
        ) from None
    if workers is not None:
        local = LocalCluster(
            n_workers=int(workers),
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},  # it has a status port even without one
            silence_logs=logging.CRITICAL,
        )
        return stack.enter_context(Client(stack.enter_context(local), set_as_default=False))
    try:
        client = stack.enter_context(Client(scheduler, timeout=_PATIENCE / 6, set_as_default=False))
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {scheduler} ({error}). Give the address that it printed."
        ) from None
    try:
        client.wait_for_workers(1, timeout=_PATIENCE)
    except TimeoutError:
        raise InputError(f"the scheduler has no workers. Start some with: dask worker {scheduler}") from None
    return client
