import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from distributed import Client

from aggfc.errors import DataError
from aggfc.settings.options import Settings
from aggfc.workers import parallel
from tests.support import PROGRAM, ROOT

SIMULATE = ["simulate", "--scenario", "low", "--n", "500", "--p", "20", "--horizon", "1d"]


def backtest(files):
    options = [
        "--method",
        "adaptive,adj",
        "--horizon",
        "1w,4w",
        "--history",
        "12w",
        "--every",
        "3w",
    ]
    return ["backtest", files.prices, "--weather", files.weather, *options, "--draws", "300"]


def printed(*arguments):
    command = [*PROGRAM, *map(str, arguments), "--format", "csv", "--quiet"]
    return subprocess.run(command, check=True, capture_output=True).stdout


def test_one_and_two_processes_give_the_same_bytes(files):
    for command in (backtest(files), [*SIMULATE, "--trials", "6"]):
        alone = printed(*command, "--jobs", "1")
        assert alone.count(b"\n") > 50
        assert printed(*command, "--jobs", "2") == alone


def _process(shared, task):
    return shared + task, os.getpid()


def _size(shared, task):
    return len(shared), os.getpid()


def _plugins(dask_worker):
    return list(dask_worker.plugins)


def _die(shared, task):
    os._exit(9)


def test_results_keep_their_order_and_come_from_other_processes():
    results = list(parallel.run_tasks(_process, 100, range(50), Settings(jobs=2)))
    assert [value for value, _ in results] == list(range(100, 150))
    assert os.getpid() not in {process for _, process in results}


def test_a_killed_worker_is_a_clear_error():
    with pytest.raises(DataError, match="fewer --jobs"):
        list(parallel.run_tasks(_die, None, range(4), Settings(jobs=2)))


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers, on loopback only."""
    dask, card = [sys.executable, "-m", "dask"], str(tmp_path / "scheduler.json")
    common = ["--host", "127.0.0.1", "--scheduler-file", card, "--no-dashboard"]
    common += ["--dashboard-address", "127.0.0.1:0"]
    worker = [*dask, "worker", *common, "--nthreads", "1", "--no-nanny"]
    commands = [[*dask, "scheduler", *common, "--port", "0"], worker, worker]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    processes = [subprocess.Popen(command, cwd=ROOT, **quiet) for command in commands]
    try:
        with Client(scheduler_file=card, set_as_default=False, timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            yield client, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_same_bytes_although_a_worker_dies(cli, files, cluster):
    client, workers = cluster
    address = client.scheduler.address
    results = list(
        parallel.run_tasks(_size, bytes(50_000_000), range(40), Settings(cluster=address))
    )
    assert set(results) == {(50_000_000, worker.pid) for worker in workers}
    assert not any("aggfc" in name for names in client.run(_plugins).values() for name in names)
    simulate = [*SIMULATE, "--trials", "6"]
    assert printed(*simulate, "--cluster", address) == printed(*simulate)
    Path("sites.toml").write_text(f"load = '{files.prices}'\n[site.a]\n[site.b]\nhistory = '30w'")
    sites = ["interval", files.prices, "--config", "sites.toml", "--horizon", "1w", "--draws", 200]
    assert cli(*sites, "--format", "csv", "--cluster", address).stdout_bytes == printed(*sites)

    def kill_partway(done, total):
        if done == 3 < total:
            workers[0].kill()

    token = parallel.on_progress.set(kill_partway)
    try:
        cli(*backtest(files), "--cluster", address, "--quiet", "--output", "spread.csv")
    finally:
        parallel.on_progress.reset(token)
    assert workers[0].poll() is not None and len(client.nthreads()) == 1
    assert Path("spread.csv").read_bytes() == printed(*backtest(files))


def test_an_unreachable_scheduler_is_a_clear_error(cli, files, monkeypatch):
    monkeypatch.setattr("aggfc.workers.cluster._CONNECT_SECONDS", 0.5)
    # Bound but not listening: the port is ours, and refuses every connection.
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        result = cli("interval", files.prices, "--cluster", address, code=1)
    assert f"cannot reach a Dask scheduler at {address}" in result.stderr
