"""Where jobs run."""

import re
from dataclasses import dataclass

from exo3d.base.errors import InputError

MOST_WORKERS = 256

_ADDRESS = re.compile(r"(?:(?:tcp|tls)://)?(?:[\w.-]{1,253}|\[[0-9a-f:.]{2,45}\]):(\d{1,5})", re.ASCII | re.IGNORECASE)


@dataclass(frozen=True)
class Cluster:
    """`workers` processes on this machine, by default one for each usable core, or the Dask cluster at `scheduler`."""

    workers: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.workers is not None and self.scheduler is not None:
            raise InputError("A scheduler's cluster has its own workers. Give workers or a scheduler, not both.")
        if self.workers is not None and (type(self.workers) is not int or not 1 <= self.workers <= MOST_WORKERS):
            raise InputError(f"workers must be a whole number from 1 to {MOST_WORKERS}, not {self.workers!r:.40}.")
        if self.scheduler is not None:
            address = _ADDRESS.fullmatch(str(self.scheduler))
            if not address or not 0 < int(address[1]) < 2**16:
                raise InputError(f"{self.scheduler!r:.80} is not a scheduler's address. Write it as tcp://HOST:PORT.")

    def local_workers(self, jobs: int) -> int:
        """How many processes to start for that many jobs."""
        from dask.system import CPU_COUNT  # which heeds affinity and container limits

        return min(self.workers or CPU_COUNT, jobs, MOST_WORKERS)
