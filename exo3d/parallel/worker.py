"""What runs in a worker: one job at a time and, for a local worker, the process itself."""

import asyncio
import os
import pickle
import sys
import threading
from dataclasses import dataclass

from exo3d.base.errors import Exo3dError
from exo3d.parallel.keys import installation

_ONE_AT_A_TIME = threading.Lock()  # the solver is not thread-safe, and a cluster's workers may have several threads


@dataclass(frozen=True)
class Crash:
    """Stands for the result of a job that raised an error or killed its worker."""

    reason: str


def attempt(expected: dict[str, str] | None, task: bytes, job: bytes) -> bytes:
    """The pickled result of a job, or of its `Crash`. Each job unpickles its own inputs, so none affects another."""
    try:
        if expected:
            _check_installation(expected)
        with _ONE_AT_A_TIME:
            work, shared = pickle.loads(task)
            return pickle.dumps(work(shared, pickle.loads(job)))
    except (Exception, SystemExit) as error:
        return pickle.dumps(Crash(str(error) if isinstance(error, Exo3dError) else f"{type(error).__name__}: {error}"))


def _check_installation(expected: dict[str, str]) -> None:
    here = installation()
    if here["exo3d"] != expected["exo3d"]:
        raise Exo3dError("The worker has a different exo3d. Install the same version everywhere, and restart it.")
    if others := [f"{name} {here[name]}, not {expected[name]}" for name in here if here[name] != expected[name]]:
        raise Exo3dError(f"The worker has {'; '.join(others)}. Install the same versions everywhere, and restart it.")


def _end_with_parent() -> None:
    """The parent holds this process's input open, so the input ends however the parent does."""
    while os.read(sys.stdin.fileno(), 1):
        pass
    os._exit(0)


async def _serve(scheduler: str, scratch: str) -> None:
    from distributed import Worker

    async with Worker(
        scheduler,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        nthreads=1,
        memory_limit=0,
        local_directory=scratch,
    ) as worker:
        worker.http_server.stop()  # Dask has no setting that leaves it out
        await worker.finished()


def serve() -> None:
    """Work for the scheduler, and in the scratch folder, that the command line names."""
    threading.Thread(target=_end_with_parent, daemon=True).start()
    asyncio.run(_serve(*sys.argv[1:]))
