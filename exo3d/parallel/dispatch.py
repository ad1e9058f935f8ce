"""Feeding jobs to a cluster, no more at once than it has workers."""

import pickle
import queue
import uuid
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

import cloudpickle
from distributed import Future, KilledWorker

from exo3d.parallel.cluster import Cluster
from exo3d.parallel.connection import connect
from exo3d.parallel.keys import installation
from exo3d.parallel.worker import Crash, attempt

_POLL_SECONDS = 0.25
_FETCH_SECONDS = 30  # a worker can die between finishing a job and handing it over


def dispatch(
    work: Callable[[Any, Any], Any],
    shared: object,
    jobs: Sequence[Any],
    cluster: Cluster,
    receive: Callable[[int, Any], None],
) -> None:
    """Call `receive` with each job's index and its result or `Crash`, as the job ends."""
    task, batch = cloudpickle.dumps((work, shared)), uuid.uuid4().hex
    expected = installation() if cluster.scheduler else None  # local workers run this very installation
    waiting = deque(range(len(jobs)))
    # A job that is lost with its worker may not be to blame, so it gets another try once it has the cluster to itself.
    suspects: deque[int] = deque()
    running: dict[str, tuple[Future, int, bool]] = {}
    ended: queue.SimpleQueue[str] = queue.SimpleQueue()

    with connect(cluster, len(jobs)) as connection:

        def submit(index: int, alone: bool) -> None:
            key = f"exo3d-{batch}-{index}-{int(alone)}"
            future = connection.client.submit(attempt, expected, task, cloudpickle.dumps(jobs[index]), key=key)
            running[key] = future, index, alone
            future.add_done_callback(lambda _: ended.put(key))

        while waiting or suspects or running:
            workers = connection.workers()
            while waiting and len(running) < workers:
                submit(waiting.popleft(), alone=False)
            if suspects and workers and not waiting and not running:
                submit(suspects.popleft(), alone=True)
            try:
                future, index, alone = running.pop(ended.get(timeout=_POLL_SECONDS))
            except queue.Empty:
                continue
            try:
                result = pickle.loads(future.result(timeout=_FETCH_SECONDS))
            except (KilledWorker, TimeoutError):
                if not alone:
                    suspects.append(index)
                    continue
                result = Crash("Its worker died, and again when the job ran alone. It may have run out of memory.")
            except Exception as error:
                connection.workers()  # a lost scheduler is no fault of this job
                result = Crash(f"{type(error).__name__}: {error}")
            finally:
                future.release()
            receive(index, result)
