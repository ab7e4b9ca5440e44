"""One ordered map over tasks: in this process, on local cores, or on a Dask cluster."""

import os
import signal
import sys
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, TypeVar

from aggfc.errors import DataError

if TYPE_CHECKING:  # `aggfc --help` loads this file, and needs no options.
    from aggfc.settings.options import OutputSettings

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")

on_progress: ContextVar[Callable[[int, int], None]] = ContextVar(
    "on_progress", default=lambda done, total: None
)
"""Told how many tasks are done, and of how many."""

BLAS_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")

_SECONDS_WORTH_PROCESSES = 1.0
_work: Any = None


def run_tasks(
    function: Callable[[Shared, Task], Result],
    shared: Shared,
    tasks: Sequence[Task],
    settings: "OutputSettings",
) -> Iterator[Result]:
    """`function(shared, task)` for each task, in order. Each worker gets `shared` once."""
    if settings.cluster:
        results = _on_cluster(function, shared, tasks, settings.cluster)
    else:
        results = _on_this_machine(function, shared, tasks, settings.jobs)
    for done, result in enumerate(results, 1):
        on_progress.get()(done, len(tasks))
        yield result


def one_thread() -> AbstractContextManager[Any]:
    """Threaded BLAS adds in another order, and results must not depend on where they are made."""
    if all(os.environ.get(name) == "1" for name in BLAS_VARIABLES):
        return nullcontext()
    import scipy.linalg  # noqa: F401  (it has a BLAS of its own, which must be loaded to be limited)
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1)


def _on_this_machine(
    function: Callable[[Shared, Task], Result],
    shared: Shared,
    tasks: Sequence[Task],
    jobs: int | None,
) -> Iterator[Result]:
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    done, started = 0, time.perf_counter()
    with one_thread():
        while done < len(tasks):
            left = len(tasks) - done
            foreseen = (time.perf_counter() - started) / done * left if done else 0
            workers = min(jobs or (cores if foreseen > _SECONDS_WORTH_PROCESSES else 1), left)
            if workers > 1:
                yield from _in_processes(function, shared, tasks[done:], workers)
                return
            yield function(shared, tasks[done])
            done += 1


def _in_order(submit: Callable[[Task], Any], tasks: Sequence[Task], ahead: int) -> Iterator[Any]:
    """Futures in the tasks' order, with a bounded number under way."""
    pending: deque[Any] = deque()
    for task in tasks:
        pending.append(submit(task))
        if len(pending) > ahead:
            yield pending.popleft()
    while pending:
        yield pending.popleft()


def _in_processes(
    function: Callable[[Shared, Task], Result], shared: Shared, tasks: Sequence[Task], workers: int
) -> Iterator[Result]:
    import multiprocessing
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    def submit(task: Task) -> Any:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            return pool.submit(_run_in_worker, task)

    # A fork shares the data and the imports at no cost. Workers use none of the parent's threads.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(workers, context, _start_worker, (function, shared))
    try:
        for future in _in_order(submit, tasks, 8 * workers):
            yield future.result()
    except BrokenProcessPool:
        raise DataError(
            "a worker process was killed, most likely for lack of memory. Try fewer --jobs."
        ) from None
    except BaseException:
        for process in set(multiprocessing.active_children()) - others:
            process.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(function: Any, shared: Any) -> None:
    import multiprocessing

    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    global _work
    _work = function, shared
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=leave_with_parent, daemon=True).start()
    one_thread()


def _run_in_worker(task: Any) -> Any:
    function, shared = _work
    return function(shared, task)


def _on_cluster(
    function: Callable[[Shared, Task], Result], shared: Shared, tasks: Sequence[Task], address: str
) -> Iterator[Result]:
    from aggfc.workers.cluster import connect

    with connect(address, _on_one_thread, (function, shared)) as cluster:
        for future in _in_order(cluster.submit, tasks, 8 * cluster.threads):
            yield cluster.result(future)


def _on_one_thread(work: Any, task: Any) -> Any:
    function, shared = work
    # Never undone: the worker's other threads may be in the middle of a task.
    one_thread()
    return function(shared, task)
