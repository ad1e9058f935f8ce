import numpy as np
import pinocchio as pin
import pytest

import exo3d
from exo3d.motion.setup import set_up
from exo3d.planar.model.from_device import links_of


@pytest.mark.parametrize("wearer", [{}, {"wearer.mass": 55, "wearer.height": 1.6}])
def test_the_links_have_the_mass_centre_and_inertia_of_the_3d_model_above_its_feet(wearer):
    robot = set_up(exo3d.load_problem(settings=wearer)).robot
    links, model, data = links_of(robot), robot.model, robot.model.createData()
    q = np.r_[np.zeros(6), robot.neutral]
    q[4] = 0.3  # the trunk leans forwards, over bent legs
    for role, angle in (("hip_pitch", 1.2), ("knee", 1.3)):
        joints = robot.coordinates_with_role(role)
        q[joints] += robot.signs[joints - 6] * angle
    pin.ccrba(model, data, q, np.zeros(robot.size))
    whole, ankles = data.Ig.se3Action(pin.SE3(np.eye(3), data.com[0])), robot.coordinates_with_role("ankle_pitch") + 1
    feet = [
        data.oMi[int(joint)].act(model.inertias[int(joint)]) for one in ankles for joint in model.subtrees[int(one)]
    ]
    ankle = data.oMi[int(ankles[0])].translation

    leans = np.array([0.3 - 1.2 + 1.3, 0.3 - 1.2, 0.3])
    along, ahead = np.c_[np.sin(leans), np.cos(leans)], np.c_[np.cos(leans), -np.sin(leans)]
    spans = links.lengths[:, None] * along
    centres = spans.cumsum(axis=0) - spans + links.centres[:, None] * along + links.offsets[:, None] * ahead

    def moments(body):
        lever = (body.lever - ankle)[::2]
        return np.array([body.mass, *body.mass * lever, body.inertia[1, 1] + body.mass * lever @ lever])

    inertia = links.inertias.sum() + links.masses @ (centres**2).sum(axis=1)
    assert whole.mass == pytest.approx(robot.mass)
    assert [links.masses.sum(), *links.masses @ centres, inertia] == pytest.approx(
        moments(whole) - sum(map(moments, feet)), rel=1e-6
    )


def test_a_study_takes_its_body_from_a_problem_beside_its_file(tmp_path):
    (tmp_path / "light.toml").write_text('extends = "chair-to-stand"\nwearer.mass = 55')
    (tmp_path / "mine.toml").write_text('body_from = "light.toml"')
    light = exo3d.run_study("gain", tmp_path / "mine.toml")
    usual = exo3d.run_study("gain", None, {"body_from": "chair-to-stand"})
    assert light.passed
    assert "behind the chain's" in light.warnings[0]
    above_feet = 1 - 2 * 0.0137  # de Leva's share of each foot
    assert sum(usual.settings.body.masses) - sum(light.settings.body.masses) == pytest.approx(18 * above_feet, rel=1e-3)
    assert np.degrees(light.animations[0].angles[-1, :2]) == pytest.approx([90, -5], abs=1e-3)


def test_two_bodies_are_refused():
    with pytest.raises(exo3d.InputError, match="Keep one"):
        exo3d.run_study("gain", None, {"body_from": "chair-to-stand", "body.masses": [9, 12, 40]})
