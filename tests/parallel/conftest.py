import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from exo3d.parallel.cluster import Cluster


@pytest.fixture
def pretend_version(tmp_path):
    """`pretend_version(name)` is a PYTHONPATH under which that library is registered as version 0.0.1."""

    def path_for(name):
        record = tmp_path / f"other-{name}" / f"{name}-0.0.1.dist-info"
        record.mkdir(parents=True)
        (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 0.0.1\n")
        return str(record.parent)

    return path_for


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
