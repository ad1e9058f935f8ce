import pytest

from exo3d.reading.hardware import load_hardware


@pytest.fixture(scope="session")
def atalante():
    return load_hardware("atalante")
