import subprocess
import sys

import pytest

import exo3d


@pytest.mark.parametrize("name", sorted(set(exo3d.__all__) - {"__version__"}))
def test_every_public_name_loads_and_is_documented(name):
    assert getattr(exo3d, name).__name__ == name
    assert getattr(exo3d, name).__doc__


def test_an_unknown_name_is_an_attribute_error():
    assert not hasattr(exo3d, "slove")


def test_importing_the_package_loads_no_numerical_library():
    probe = "import sys, exo3d; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == "False"
