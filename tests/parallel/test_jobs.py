"""Jobs on local workers. Their functions are nested so that they travel by value: workers cannot import tests."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from exo3d.base.errors import InputError
from exo3d.parallel.cluster import Cluster
from exo3d.parallel.jobs import Crash, digest, discard_others, map_jobs, run_jobs

SCRIPT = """
import os, sys, time
from pathlib import Path
from exo3d.parallel.cluster import Cluster
from exo3d.parallel.jobs import run_jobs

def work(slow, job):
    Path(f"began-{job}").touch()
    time.sleep(600 * (slow and job > 1))
    return {"who": str(os.getpid())}

try:
    run_jobs(work, "slow" in sys.argv, {f"k{job}": job for job in range(4)}, Path("store"), Cluster(1))
except KeyboardInterrupt:
    sys.exit(130)
"""


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.parametrize("workers", [1, 3])
def test_results_do_not_depend_on_workers_even_if_a_job_changes_what_is_shared(workers):
    def work(shared, job):
        shared.append(job)
        return sum(shared)

    assert map_jobs(work, [100], range(20), Cluster(workers)) == list(range(100, 120))


def test_a_job_that_raises_or_kills_its_worker_costs_no_other(tmp_path):
    def work(marker, job):
        if job == "raises":
            raise ZeroDivisionError("on purpose")
        if job == "kills" or (job == "unlucky" and not marker.exists()):
            marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return {"name": job}

    names = ["unlucky", "a", "raises", "b", "c", "kills", "d"]
    done = run_jobs(work, tmp_path / "marker", {name: name for name in names}, tmp_path / "store", Cluster(2))
    assert done.pop("raises") == Crash("ZeroDivisionError: on purpose")
    assert "worker died" in done.pop("kills").reason
    assert [(folder / "name").read_text() for folder in done.values()] == ["unlucky", "a", "b", "c", "d"]
    assert {path.name for path in (tmp_path / "store").iterdir()} == set(done)


def test_only_whole_jobs_with_the_same_key_are_reused(tmp_path):
    def run(label, keys, cluster):
        done = run_jobs(lambda shared, _: {"x": shared}, label, dict.fromkeys(keys), tmp_path, cluster)
        return [(folder / "x").read_text() for folder in done.values()]

    kept, damaged, stale, changed = digest("a"), digest("b"), digest("c", "d"), digest("cd")
    run("old", [kept, damaged, stale], Cluster(1))
    (tmp_path / damaged / "x").write_text("ol")
    assert run("new", [kept, damaged, changed], Cluster(1)) == ["old", "new", "new"]
    assert run("newer", [kept], Cluster(2)) == ["old"]
    (tmp_path / "notes").mkdir()
    discard_others(tmp_path, [kept])
    assert {path.name for path in tmp_path.iterdir()} == {kept, "notes"}


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_script_leaves_no_process_and_resumes(tmp_path, stop):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "script.py"]
    with subprocess.Popen(
        [*command, "slow"],
        cwd=tmp_path,
        env={**os.environ, "TMPDIR": str(tmp_path)},
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as script:
        try:
            wait_until((tmp_path / "began-2").exists)
            parent = psutil.Process(script.pid)
            workers = parent.children(recursive=True)
            sockets = [socket for process in (parent, *workers) for socket in process.net_connections()]
            script.send_signal(stop)
            assert script.communicate(timeout=60)[1] == b""
        finally:
            script.kill()
    assert script.returncode == (130 if stop == signal.SIGINT else -stop)
    # The scheduler's port and the worker's, and no web server.
    assert [socket.laddr.ip for socket in sockets if socket.status == "LISTEN"] == ["127.0.0.1"] * 2

    def gone(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(lambda: all(map(gone, workers)))
    subprocess.run(command, cwd=tmp_path, check=True, timeout=120)
    by_first_worker = [(tmp_path / f"store/k{job}/who").read_text() == str(workers[0].pid) for job in range(4)]
    assert by_first_worker == [True, True, False, False]


@pytest.mark.parametrize(
    "settings",
    [
        {"workers": 0},
        {"workers": 10**6},
        {"workers": 1.5},
        {"scheduler": ""},
        {"scheduler": "http://127.0.0.1:1"},
        {"scheduler": "127.0.0.1:99999"},
        {"workers": 1, "scheduler": "127.0.0.1:1"},
    ],
)
def test_a_bad_cluster_is_refused(settings):
    with pytest.raises(InputError):
        Cluster(**settings)
