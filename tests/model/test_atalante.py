"""The bundled URDF, as pinocchio reads it, against the numbers of the sources that it credits."""

import numpy as np
import pinocchio as pin
import pytest

# Of the left leg: range (deg), maximum and nominal torque (N m), and the mass (kg) and its centre (m) below the joint.
JOINTS = {
    "frontal_hip": ((-10, 17), 350, 198, 3.6752, (-0.18696, 0.09557, 0.01836)),
    "transverse_hip": ((-10, 20), 180, 124, 4.4176, (0.06917, -0.00867, 0.00422)),
    "sagittal_hip": ((-115, 15), 219, 124, 8.9468, (0.02279, -0.01805, -0.18739)),
    "sagittal_knee": ((0, 110), 219, 124, 10.9753, (-0.06322, -0.11070, -0.20848)),
    "sagittal_ankle": ((-16, 9), 192, 184, 1.6764, (-0.04392, 0.05635, -0.03895)),
    "henke_ankle": ((-18, 18), 90, 82, 3.2239, (-0.05325, 0, -0.11063)),
}
MIRROR = np.diag([1.0, -1.0, 1.0])


@pytest.fixture(scope="module")
def model(atalante):
    return pin.buildModelFromXML(atalante.urdf, pin.JointModelFreeFlyer())


def test_it_has_18_degrees_of_freedom_and_the_published_mass(model):
    assert model.nv == 18
    assert pin.computeTotalMass(model) == pytest.approx(82.29, abs=0.005)


@pytest.mark.parametrize("name", JOINTS)
def test_both_legs_have_the_published_limits_and_masses(atalante, model, name):
    limits, torque, nominal, mass, centre = JOINTS[name]
    left, right = (model.getJointId(f"{side}_{name}") for side in ("left", "right"))
    mirrored = limits if name.startswith("sagittal") else (-limits[1], -limits[0])
    for joint, expected in ((left, limits), (right, mirrored)):
        found = [ends[model.idx_qs[joint]] for ends in (model.lowerPositionLimit, model.upperPositionLimit)]
        assert np.degrees(found) == pytest.approx(expected, abs=1e-6)
        assert model.effortLimit[model.idx_vs[joint]] == torque
        assert atalante.device.joints[model.names[joint]].nominal_torque == nominal
        assert model.inertias[joint].mass == pytest.approx(mass)
    assert model.inertias[left].lever == pytest.approx(centre)
    assert model.inertias[right].lever == pytest.approx(MIRROR @ centre)
    assert model.inertias[right].inertia == pytest.approx(MIRROR @ model.inertias[left].inertia @ MIRROR)


def test_the_soles_are_where_the_published_offsets_add_up_to(robot):
    left, right, seat, hands = robot.contact_placements(np.zeros(robot.size))
    toe_out = np.radians(8)
    ankle = np.array([0, 0.089 + 0.169 + 0.0049 - 0.16942, -0.420 - 0.408])
    expected = ankle + np.array([0.06 * np.cos(toe_out), 0.06 * np.sin(toe_out), -0.1647])
    assert left.translation == pytest.approx(expected, abs=1e-6)
    assert right.translation == pytest.approx(MIRROR @ expected, abs=1e-6)
    assert robot.stance(np.zeros(robot.size))[:, 2] == pytest.approx([toe_out, -toe_out], abs=1e-6)
    assert (*seat.translation, *hands.translation) == pytest.approx((-0.03, 0, -0.10, 0, 0, 0.50))


@pytest.mark.parametrize(
    ("role", "movement"),
    [
        ("hip_pitch", lambda sole, outwards: sole.translation[0]),  # flexion swings the foot forwards
        ("knee", lambda sole, outwards: -sole.translation[0]),
        ("hip_roll", lambda sole, outwards: outwards * sole.translation[1]),
        ("hip_yaw", lambda sole, outwards: outwards * sole.rotation[1, 0]),
        ("ankle_pitch", lambda sole, outwards: sole.rotation[2, 0]),  # dorsiflexion lifts the toes
        ("ankle_roll", lambda sole, outwards: outwards * sole.rotation[2, 1]),  # eversion lifts the outer edge
    ],
)
def test_the_signs_give_anatomical_angles(robot, role, movement):
    straight, bent, joints = np.zeros(robot.size), np.zeros(robot.size), robot.coordinates_with_role(role)
    bent[joints] = 0.1 * robot.signs[joints - 6]
    assert robot.anatomical(bent, role) == pytest.approx([0.1, 0.1])
    for side, outwards in enumerate((1, -1)):
        before, after = (movement(robot.contact_placements(q)[side], outwards) for q in (straight, bent))
        assert after > before
