"""Solved motions that all tests share. Treat their folders as read-only: `copy_of` gives one to change."""

import hashlib
import json
import os
import shutil

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from exo3d.base.threads import use_one_thread

use_one_thread()  # pytest-xdist already fills every core

settings.register_profile(
    "quick", max_examples=25, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=1000, derandomize=False)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def shared_folder(tmp_path_factory):
    """A folder that every worker of this test run sees."""
    base = tmp_path_factory.getbasetemp()
    return base.parent if "PYTEST_XDIST_WORKER" in os.environ else base


@pytest.fixture(scope="session", autouse=True)
def private_cache(shared_folder):
    """Compiled code goes to one folder for the whole test run, never to the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EXO3D_CACHE", str(shared_folder / "cache"))
        yield


@pytest.fixture(scope="session")
def solved(shared_folder):
    """`solved(name, settings)` is the result folder of that problem, solved once for the whole test run."""

    def folder_of(name="chair-to-stand", settings=None):
        import exo3d

        key = json.dumps([name, settings or {}], sort_keys=True, default=str)
        folder = shared_folder / f"solved-{hashlib.sha256(key.encode()).hexdigest()[:12]}"
        with FileLock(folder.with_suffix(".lock")):
            if not folder.exists():
                exo3d.save_result(exo3d.solve(exo3d.load_problem(name, settings)), folder)
        return folder

    return folder_of


@pytest.fixture(scope="session")
def default_folder(solved):
    return solved("chair-to-stand")


@pytest.fixture(scope="session")
def crouch_folder(solved):
    return solved("chair-to-crouch-to-stand")


@pytest.fixture(scope="session")
def four_motor_folder(solved):
    return solved(
        "chair-to-stand",
        {"robot.device": "four-motor", "chair": "wheelchair", "support": "crutches", "wearer.mass": 66},
    )


@pytest.fixture(scope="session")
def published_folder(solved):
    return solved("published/chair-to-stand")


@pytest.fixture(scope="session")
def published_crouch_folder(solved):
    return solved("published/chair-to-crouch-to-stand")


@pytest.fixture
def copy_of(tmp_path):
    """`copy_of(folder)` is a copy that the test may change."""
    return lambda folder: shutil.copytree(folder, tmp_path / folder.name)


@pytest.fixture(scope="session")
def default_result(default_folder):
    import exo3d

    return exo3d.open_result(default_folder)


@pytest.fixture(scope="session")
def simulated(shared_folder):
    """`simulated(folder, controller, plant)` is that run as read from its files, run once for all tests."""

    def run_of(folder, controller, plant):
        import exo3d
        from exo3d.simulate.run import stored_runs

        result, store = exo3d.open_result(folder), shared_folder / f"{folder.name}-{controller}-{plant}"
        with FileLock(store.with_suffix(".lock")):
            if not store.exists():
                run = exo3d.run_simulation(result, controller, plant)
                exo3d.save_run(run, shutil.copytree(folder, store))
            return stored_runs(store, result)[0]

    return run_of


@pytest.fixture(scope="session")
def slow(tmp_path_factory):
    """The default controller at 200 Hz: the harder case, and a quarter of the work."""
    (path := tmp_path_factory.mktemp("controller") / "slow.toml").write_text('extends = "robust"\nperiod = 0.005')
    return path
