import numpy as np
import pinocchio as pin
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exo3d.model.landmarks import leg_landmarks


@given(mass=st.just(0.0) | st.floats(10, 250), height=st.floats(1.0, 2.3), sex=st.sampled_from(["male", "female"]))
def test_any_wearer_adds_exactly_their_mass_evenly_and_as_real_bodies(atalante, fitted, mass, height, sex):
    robot = fitted(mass=mass, height=height, sex=sex)
    assert pin.computeTotalMass(robot.model) == pytest.approx(atalante.description.mass + mass, abs=1e-9)
    assert robot.centre_of_mass(np.zeros(robot.size))[1] == pytest.approx(0, abs=1e-9)
    assert np.linalg.eigvalsh(robot.mass_matrix(np.zeros(robot.size))).min() > 0


@pytest.mark.parametrize(
    ("sex", "thigh", "shank", "foot"), [("male", 0.1416, 0.0433, 0.0137), ("female", 0.1478, 0.0481, 0.0129)]
)
def test_each_link_carries_de_levas_share(fitted, sex, thigh, shank, foot):
    worn, empty = (fitted(mass=mass, sex=sex).description.links for mass in (100, 0))
    shares = {"left_thigh": thigh, "right_shank": shank, "left_foot": foot, "pelvis": 1 - 2 * (thigh + shank + foot)}
    for link, share in shares.items():
        assert worn[link].inertia.mass - empty[link].inertia.mass == pytest.approx(100 * share, rel=2e-4)


def test_the_wearer_alone_balances_and_turns_like_a_standing_adult(fitted):
    def whole_body(robot):
        placed = robot.description.placements()
        inertias = [placed[name].act(link.inertia) for name, link in robot.description.links.items()]
        return sum(inertia.toDynamicParameters() for inertia in inertias)

    body = pin.Inertia.FromDynamicParameters(whole_body(fitted()) - whole_body(fitted(mass=0)))
    hip_height = 0.53 * 1.73  # the usual anthropometric ratios
    assert (hip_height + body.lever[2]) / 1.73 == pytest.approx(0.56, abs=0.02)
    assert 10 < body.inertia[1, 1] < 14


@pytest.mark.parametrize(
    ("wearer", "thigh", "shank"),
    [
        ({}, 0.420, 0.408),
        ({"height": 1.9}, 0.420 * 1.9 / 1.73, 0.408 * 1.9 / 1.73),
        ({"height": 1.9, "thigh": 0.39, "shank": 0.45}, 0.39, 0.45),
    ],
)
@pytest.mark.parametrize("side", ["left", "right"])
def test_the_legs_adjust_to_the_height_or_to_measured_lengths(fitted, side, wearer, thigh, shank):
    robot = fitted(**wearer)
    leg = leg_landmarks(robot.description, robot.device, side)
    assert (leg.hip[2] - leg.knee[2], leg.knee[2] - leg.ankle[2]) == pytest.approx((thigh, shank))


def test_fitting_one_wearer_leaves_the_device_as_it_was(fitted):
    first = fitted().mass_matrix(np.zeros(18))
    fitted(mass=120, height=2.0)
    assert np.array_equal(fitted().mass_matrix(np.zeros(18)), first)
