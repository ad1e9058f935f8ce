"""Running `work(shared, job)` for many jobs. Inputs and results travel by pickle, so workers need no shared disk."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from exo3d.base.atomic import check_writable, finish_writing
from exo3d.base.progress import Progress, silent
from exo3d.parallel.cluster import Cluster
from exo3d.parallel.keys import digest
from exo3d.parallel.store import discard_others, folder_of, is_whole, keep
from exo3d.parallel.worker import Crash

__all__ = ["Crash", "digest", "discard_others", "map_jobs", "run_jobs"]

Shared = TypeVar("Shared")
Job = TypeVar("Job")
Outcome = TypeVar("Outcome")


def map_jobs(
    work: Callable[[Shared, Job], Outcome],
    shared: Shared,
    jobs: Sequence[Job],
    cluster: Cluster,
    progress: Progress = silent,
) -> list[Outcome | Crash]:
    """Each job's result, in the order of `jobs`."""
    return _map(work, shared, jobs, cluster, progress, lambda _, result: result)


def run_jobs(
    work: Callable[[Shared, Job], Mapping[str, str]],
    shared: Shared,
    jobs: Mapping[str, Job],
    store: Path,
    cluster: Cluster,
    progress: Progress = silent,
    *,
    again: bool = False,
) -> dict[str, Path | Crash]:
    """Each job's folder, `store`/KEY, which holds the files whose names and text `work` returned.

    A job whose folder is whole is not run `again` unless asked, so its key must be a `digest` of all that it
    depends on. A crash is not stored.
    """
    finish_writing(store)
    left = [key for key in jobs if again or not is_whole(folder_of(store, key))]
    if left:
        check_writable(store)

    def stored(index: int, files: Mapping[str, str]) -> Path:
        return keep(store, left[index], files)

    results = _map(work, shared, [jobs[key] for key in left], cluster, progress, stored, len(jobs) - len(left))
    return {key: store / key for key in jobs} | dict(zip(left, results, strict=True))


def _map(
    work: Callable[[Any, Any], Any],
    shared: object,
    jobs: Sequence[Any],
    cluster: Cluster,
    progress: Progress,
    take: Callable[[int, Any], Outcome],
    done_before: int = 0,
) -> list[Outcome | Crash]:
    if not jobs:
        return []
    from exo3d.parallel.dispatch import dispatch  # Dask is slow to import

    results: dict[int, Outcome | Crash] = {}

    def show() -> None:
        progress(f"{done_before + len(results)} of {done_before + len(jobs)} done")

    def receive(index: int, result: Any) -> None:
        results[index] = result if isinstance(result, Crash) else take(index, result)
        show()

    show()
    dispatch(work, shared, jobs, cluster, receive)
    return [results[index] for index in range(len(jobs))]
