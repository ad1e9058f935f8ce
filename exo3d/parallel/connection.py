"""Starting a local Dask cluster or joining one, and leaving nothing behind."""

import logging
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field

import dask
from distributed import Client, LocalCluster

from exo3d.base.errors import Exo3dError, InputError
from exo3d.base.interrupts import deferred_interrupt
from exo3d.base.threads import THREAD_COUNTS
from exo3d.parallel.cluster import Cluster

CONNECT_SECONDS = 5
SECONDS_WITHOUT_WORKERS = 60

# Dask's logs would grow with the number of jobs, and its watch on itself would take a few per cent of a core.
_LOCAL_SETTINGS = {
    "distributed.admin.low-level-log-length": 100,
    "distributed.admin.log-length": 100,
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.worker.profile.enabled": False,
}


@dataclass
class Connection:
    """A client, with the function that replaces its dead workers if they are ours."""

    client: Client
    revive: Callable[[], None] = lambda: None
    _last_staffed: float = field(default_factory=time.monotonic)

    def workers(self) -> int:
        """How many workers there are now. Raises if the scheduler is lost, or has long had none."""
        self.revive()
        try:
            if self.client.status != "running":
                raise OSError
            count = len(self.client.nthreads())
        except OSError:
            raise Exo3dError("The scheduler was lost. Finished jobs are kept: run the same command again.") from None
        if count:
            self._last_staffed = time.monotonic()
        elif time.monotonic() - self._last_staffed > SECONDS_WITHOUT_WORKERS:
            raise Exo3dError(
                f"The cluster has had no worker for {SECONDS_WITHOUT_WORKERS} s. "
                "Start one with `dask worker ADDRESS`, then run the same command again."
            )
        return count


@contextmanager
def connect(cluster: Cluster, jobs: int) -> Iterator[Connection]:
    """A connection to `cluster`. Ctrl-C waits while it opens or closes, so that neither is left half done."""
    stack = ExitStack()
    try:
        with deferred_interrupt():
            logger = logging.getLogger("distributed")
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
            if cluster.scheduler is None:
                connection = _start(stack, cluster.local_workers(jobs))
            else:
                connection = _join(stack, cluster.scheduler)
        yield connection
    finally:
        with deferred_interrupt():
            stack.close()


def _join(stack: ExitStack, address: str) -> Connection:
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception:  # what is raised depends on what, if anything, listens there
        raise InputError(
            f"No Dask scheduler answers at {address}. Check the address, or leave it out to work on this machine."
        ) from None
    stack.callback(client.close)
    return Connection(client)


def _start(stack: ExitStack, workers: int) -> Connection:
    scratch = stack.enter_context(tempfile.TemporaryDirectory(prefix="exo3d-", ignore_cleanup_errors=True))
    stack.enter_context(dask.config.set({**_LOCAL_SETTINGS, "temporary-directory": scratch}))
    local = LocalCluster(
        n_workers=0,
        host="127.0.0.1",
        protocol="tcp://",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
        silence_logs=False,
        scheduler_kwargs={"dashboard": False, "allowed_failures": 0},
    )
    stack.enter_context(local)
    local.sync(_stop_http, local)
    client = stack.enter_context(Client(local, set_as_default=False))
    processes: list[subprocess.Popen[bytes]] = []

    def revive() -> None:
        for process in [process for process in processes if process.poll() is not None]:
            processes.remove(process)
            _end(process)
        with deferred_interrupt():
            processes.extend([_launch(local.scheduler_address, scratch) for _ in range(workers - len(processes))])

    @stack.callback
    def end_all() -> None:
        for process in processes:
            _end(process)

    return Connection(client, revive)


async def _stop_http(local: LocalCluster) -> None:
    local.scheduler.http_server.stop()  # Dask has no setting that leaves it out


def _launch(scheduler: str, scratch: str) -> "subprocess.Popen[bytes]":
    """A fresh interpreter: Dask's own launcher would run the user's script again, and share its Ctrl-C."""
    environment = {
        **os.environ,
        **dict.fromkeys(THREAD_COUNTS, "1"),
        "PYTHONPATH": os.pathsep.join(path or os.curdir for path in sys.path),
        "DASK_INTERNAL_INHERIT_CONFIG": dask.config.serialize(dask.config.config),
    }
    return subprocess.Popen(
        [sys.executable, "-P", "-c", "from exo3d.parallel.worker import serve; serve()", scheduler, scratch],
        env=environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )


def _end(process: "subprocess.Popen[bytes]") -> None:
    with process:
        process.kill()
