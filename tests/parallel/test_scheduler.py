"""Jobs on a real `dask scheduler` and `dask worker`, started here on loopback."""

import os
import socket

import pytest

from exo3d.base.errors import Exo3dError, InputError
from exo3d.parallel import connection, dispatch
from exo3d.parallel.cluster import Cluster
from exo3d.parallel.jobs import map_jobs, run_jobs
from exo3d.parallel.keys import installation


def test_jobs_run_on_the_clusters_worker_if_it_has_the_same_code(dask_cluster, tmp_path, monkeypatch):
    cluster, _, start_worker = dask_cluster
    worker = start_worker()
    jobs = {"a": 1, "b": 2}
    done = run_jobs(lambda shared, job: {"x": f"{shared + job} {os.getpid()}"}, 10, jobs, tmp_path / "store", cluster)
    assert [(folder / "x").read_text() for folder in done.values()] == [f"11 {worker.pid}", f"12 {worker.pid}"]
    assert map_jobs(pow, 2, [3], cluster) == [8]  # so the cluster was left running
    monkeypatch.setattr(dispatch, "installation", lambda: installation() | {"exo3d": "another"})
    assert "different exo3d" in map_jobs(pow, 2, [3], cluster)[0].reason


def test_a_worker_with_another_mujoco_refuses_jobs(dask_cluster, pretend_version, tmp_path, monkeypatch):
    cluster, _, start_worker = dask_cluster
    monkeypatch.setenv("PYTHONPATH", pretend_version("mujoco"))
    start_worker()
    done = run_jobs(lambda *_: {"x": "ran"}, None, {"a": 1}, tmp_path / "store", cluster)
    assert f"has mujoco 0.0.1, not {installation()['mujoco']}. Install" in done["a"].reason
    assert not (tmp_path / "store/a").exists()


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
