"""Tasks on a Dask cluster. Imported only when `--cluster` is given."""

import secrets
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from distributed import Client, KilledWorker, WorkerPlugin, get_worker

from aggfc.errors import DataError
from aggfc.version import VERSION

_CONNECT_SECONDS = 5
_WORKER_WAIT_SECONDS = 30


class _Work(WorkerPlugin):
    """What all tasks share. As a plugin it reaches each worker once, also one that joins late.

    As a dependency of the tasks, it would make Dask keep them all on the worker that has it.
    """

    def __init__(self, function: Callable[[Any, Any], Any], shared: Any) -> None:
        self.function, self.shared, self.version = function, shared, VERSION


def _run(name: str, task: Any) -> Any:
    work: Any = get_worker().plugins[name]
    if work.version != VERSION:
        raise ImportError(f"a worker has aggfc {VERSION}, not {work.version}")
    return work.function(work.shared, task)


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self.client, self.address, self.name = client, address, f"aggfc-{secrets.token_hex(8)}"

    @property
    def threads(self) -> int:
        return int(sum(self.client.nthreads().values()))

    def submit(self, task: Any) -> Any:
        return self.client.submit(_run, self.name, task, pure=False)

    def result(self, future: Any) -> Any:
        while True:
            try:
                return future.result(timeout=_CONNECT_SECONDS)
            except TimeoutError:
                self.need_workers()

    def need_workers(self) -> None:
        try:
            self.client.wait_for_workers(1, timeout=_WORKER_WAIT_SECONDS)
        except TimeoutError:
            raise DataError(
                f"the scheduler at {self.address} has no workers. "
                f'Start some with "dask worker {self.address}".'
            ) from None


@contextmanager
def connect(address: str, function: Callable[[Any, Any], Any], shared: Any) -> Iterator[Cluster]:
    """A cluster whose workers answer a submitted task with `function(shared, task)`."""
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DataError(
            f"cannot reach a Dask scheduler at {address} ({error}). Start one with "
            '"dask scheduler", or correct --cluster.'
        ) from None
    cluster = Cluster(client, address)
    with client:
        try:
            cluster.need_workers()
            client.register_plugin(_Work(function, shared), name=cluster.name)
            yield cluster
        except (CancelledError, KilledWorker, OSError, ImportError) as error:
            raise DataError(
                f"the cluster at {address} failed ({error}). Check that its scheduler is running, "
                "and that every worker has enough memory and this version of aggfc."
            ) from None
        finally:
            with suppress(Exception):
                client.unregister_worker_plugin(cluster.name)
