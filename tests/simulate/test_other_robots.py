import os
from pathlib import Path

import pytest

import exo3d

SHARED = Path(__file__).parents[3] / "shared/robots"


# Upright, march9's hip and ankle roll axes line up, and its contacts lose rank. lleap's legs are not mirror images.
@pytest.mark.parametrize(("name", "height"), [("march9", 1.73), ("lleap", 1.9)])
@pytest.mark.long
def test_legs_with_few_joints_stand_up_on_both_plants(name, height, slow):
    path = SHARED / f"{name}.urdf"
    if not path.exists() and not os.environ.get("CI"):
        pytest.skip(f"{path} is not on this machine")
    settings = {"robot.urdf": str(path), "wearer.mass": 73, "wearer.height": height}
    result = exo3d.solve(exo3d.load_problem(settings=settings))
    passive = [joint for joint, driven in zip(result.robot.joint_names, result.robot.driven, strict=True) if not driven]
    assert passive == (["left_ankle_ie", "right_ankle_ie"] if name == "march9" else [])
    for plant, controller, sensors in (("mujoco", "robust", False), ("ideal", slow, False), ("mujoco", slow, True)):
        summary = exo3d.run_simulation(
            result, controller, plant, letting_go=not sensors and name == "march9", sensors=sensors
        ).summary
        if sensors:
            assert (summary.outcome, summary.fault) == ("stood", None)
            continue
        assert (summary.outcome, summary.passed, summary.fallbacks) == ("stood", True, 0)
        assert not (summary.letting_go and summary.letting_go.falls)
