"""Running a study's jobs on its cluster, and keeping their results in its store."""

import json
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from exo3d.base.errors import Exo3dError
from exo3d.parallel.jobs import Crash, digest, run_jobs
from exo3d.planar.study import Context

RESULT_FILE = "result.json"


def run_stored(
    work: Callable[[str, Any], dict[str, str]],
    shared: str,
    jobs: Sequence[Any],
    context: Context,
    stage: str,
    failure: str,
) -> list[Any]:
    """What each job put in its `RESULT_FILE`, in order. If one crashes, the error starts with `failure`."""
    keys = [digest(shared, work.__module__, json.dumps(job)) for job in jobs]
    results = []
    with tempfile.TemporaryDirectory() as scratch:
        store, keyed = context.store or Path(scratch), dict(zip(keys, jobs, strict=True))
        done = run_jobs(work, shared, keyed, store, context.cluster, lambda text: context.progress(f"{stage}: {text}"))
        for folder in map(done.__getitem__, keys):
            if isinstance(folder, Crash):
                raise Exo3dError(f"{failure}: {folder.reason}")
            results.append(json.loads((folder / RESULT_FILE).read_bytes()))
    return results
