"""Jobs on a real `dask scheduler` and `dask worker`, started here on loopback."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from exo3d.base.errors import Exo3dError, InputError
from exo3d.parallel import connection, dispatch
from exo3d.parallel.cluster import Cluster
from exo3d.parallel.jobs import map_jobs, run_jobs


@pytest.fixture
def dask_cluster(tmp_path):
    """The cluster, its scheduler's process, and a function that starts a worker."""
    with ExitStack() as stack:

        def start(*arguments):
            loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *arguments, *loopback],
                cwd=tmp_path,
                env={**os.environ, "TMPDIR": str(tmp_path)},
                stderr=subprocess.DEVNULL,
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        scheduler, file = start("scheduler", "--port", "0", "--scheduler-file", "at.json"), tmp_path / "at.json"
        while not (file.exists() and file.read_text().rstrip().endswith("\n}")):
            assert scheduler.poll() is None
            time.sleep(0.05)
        address = json.loads(file.read_text())["address"]
        yield Cluster(scheduler=address), scheduler, lambda: start("worker", address, "--no-nanny", "--nthreads", "2")


def test_jobs_run_on_the_clusters_worker_if_it_has_the_same_code(dask_cluster, tmp_path, monkeypatch):
    cluster, _, start_worker = dask_cluster
    worker = start_worker()
    jobs = {"a": 1, "b": 2}
    done = run_jobs(lambda shared, job: {"x": f"{shared + job} {os.getpid()}"}, 10, jobs, tmp_path / "store", cluster)
    assert [(folder / "x").read_text() for folder in done.values()] == [f"11 {worker.pid}", f"12 {worker.pid}"]
    assert map_jobs(pow, 2, [3], cluster) == [8]  # so the cluster was left running
    monkeypatch.setattr(dispatch, "digest", lambda: "another version")
    assert "different exo3d" in map_jobs(pow, 2, [3], cluster)[0].reason


def test_a_cluster_with_no_worker_or_a_lost_scheduler_ends_in_an_error(dask_cluster, monkeypatch):
    cluster, scheduler, start_worker = dask_cluster
    with monkeypatch.context() as patch, pytest.raises(Exo3dError, match="no worker"):
        patch.setattr(connection, "SECONDS_WITHOUT_WORKERS", 0.2)
        map_jobs(pow, 2, [3], cluster)
    start_worker()
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 2)
    with pytest.raises(Exo3dError, match="scheduler was lost"):
        map_jobs(pow, 2, range(9), cluster, lambda step: step.startswith("2 ") and scheduler.kill())


def test_an_absent_scheduler_is_bad_input_but_only_if_there_is_work(monkeypatch, tmp_path):
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        cluster = Cluster(scheduler=f"127.0.0.1:{reserved.getsockname()[1]}")
        assert run_jobs(pow, 2, {}, tmp_path, cluster) == {}
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            map_jobs(pow, 2, [3], cluster)
