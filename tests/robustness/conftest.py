import pytest

import exo3d
from exo3d.robustness.perturbation import Perturbation
from exo3d.robustness.start import scene_for
from exo3d.robustness.world import PerturbedLoop
from exo3d.simulate.simulation import run_in


class _WithoutSeatSensor(PerturbedLoop):
    def sensed(self, q, v, loads):
        return super().sensed(q, v, loads[:12])


@pytest.fixture
def perturbed(slow):
    """`perturbed(folder, **keys)` is the run of one case, and its controller's last status. It runs at 200 Hz."""

    def run(folder, seat_sensor=True, plant="mujoco", controller=slow, sensors=False, **keys):
        plan, change = exo3d.open_result(folder), Perturbation(**keys)
        loaded = exo3d.load_controller(plan, controller)
        loop = (PerturbedLoop if seat_sensor else _WithoutSeatSensor)(plan, change, loaded.settings.period)
        return run_in(scene_for(plan, change), plan, loaded, plant, loop, sensors=sensors), loaded.status

    return run
