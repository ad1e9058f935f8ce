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
def robot(atalante):
    return Robot(assemble(atalante.bare[0], atalante.device, Wearer()), atalante.device)


@pytest.fixture(params=range(3))
def state(request, robot):
    return np.random.default_rng(request.param).uniform(-1, 1, (3, robot.size))
