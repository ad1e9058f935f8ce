import numpy as np
import pytest

from exo3d.model.assemble import assemble
from exo3d.model.robot import Robot
from exo3d.model.wearer import Wearer
from exo3d.reading.hardware import load_hardware


@pytest.fixture(scope="session")
def atalante():
    return load_hardware("atalante")


@pytest.fixture(scope="session")
def fitted(atalante):
    """`fitted(mass=60)` is the robot with that wearer."""
    return lambda **wearer: Robot(assemble(atalante.bare[0], atalante.device, Wearer(**wearer)), atalante.device)


@pytest.fixture(scope="session")
def robot(fitted):
    return fitted()


@pytest.fixture(params=range(3))
def state(request, robot):
    """Random coordinates, velocities and accelerations."""
    return np.random.default_rng(request.param).uniform(-1, 1, (3, robot.size))
