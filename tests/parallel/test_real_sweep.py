"""A sweep with real solves, through a real `dask scheduler` on loopback."""

import csv
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from exo3d.cli.main import main


@pytest.mark.long
def test_a_sampled_sweep_outlives_a_worker_that_is_killed_in_a_job(dask_cluster, tmp_path):
    cluster, scheduler, start_worker = dask_cluster
    first, out = start_worker(), tmp_path / "map"

    def replace_worker():
        # The first job is stored, and the second has unpacked the device in the worker's temporary folder.
        while not (any(out.glob("sweep-jobs/[!.]*/job.json")) and any(tmp_path.glob("exo3d-*"))):
            if scheduler.poll() is not None:
                return
            time.sleep(0.01)
        first.kill()
        start_worker()

    points = ["--sample", "2", "--masses", "65,75", "--chairs", "0.56,0.6", "--no-hands-free"]
    with ThreadPoolExecutor() as pool:
        replaced = pool.submit(replace_worker)
        try:
            status = main(["sweep", "-o", str(out), *points, "--scheduler", cluster.scheduler])
        finally:
            scheduler.kill()
        replaced.result()
    assert first.poll() is not None
    assert len(list(tmp_path.glob("exo3d-*"))) == 1  # left by the job that was cut short
    rows = list(csv.DictReader((out / "sweep.csv").read_text().splitlines()))
    assert [(row["status"], row["outcome"], row["start"]) for row in rows] == [
        ("passed", "stood", "cold"),
        ("passed", "stood", "warm"),
    ]
    assert all(65 < float(row["mass"]) < 75 and 0.56 <= float(row["chair"]) <= 0.6 for row in rows)
    assert status == 0
