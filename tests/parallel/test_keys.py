from importlib import metadata

import pinocchio
import pytest

from exo3d.parallel.keys import digest, installation


@pytest.fixture
def fresh_digest():
    """A digest as a new process would find it."""

    def fresh():
        installation.cache_clear()
        return digest("job")

    yield fresh
    installation.cache_clear()


@pytest.mark.parametrize("name", ["casadi", "cma", "mujoco", "numpy", "osqp", "pin", "scipy", "rich"])
def test_a_key_changes_with_just_the_libraries_that_bear_on_results(fresh_digest, pretend_version, monkeypatch, name):
    before = fresh_digest()
    monkeypatch.syspath_prepend(pretend_version(name))
    assert (fresh_digest() == before) == (name == "rich")


def test_a_library_that_is_not_registered_gives_its_own_version(fresh_digest, monkeypatch):
    def version(name, registered=metadata.version):
        return registered("not-registered" if name == "pin" else name)

    monkeypatch.setattr(metadata, "version", version)
    monkeypatch.setattr(pinocchio, "__version__", "0.0.1")
    fresh_digest()
    assert installation()["pin"] == "0.0.1"
