import pytest

from exo3d import open_result


@pytest.fixture(scope="session")
def result(default_folder):
    return open_result(default_folder)


@pytest.fixture
def folder(default_folder, copy_of):
    """A result folder that the test may damage."""
    return copy_of(default_folder)
