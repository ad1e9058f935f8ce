"""Limits, friction, couplings, sliders and slightly wrong geometry, on a plain biped with one trouble each."""

import casadi as ca
import numpy as np
import pinocchio as pin
import pytest

import exo3d
from exo3d.base.bundled import data_folder
from exo3d.model.dynamics import dynamics_at
from exo3d.model.fitting import segment_lengths
from exo3d.model.symbolic import SymbolicState
from exo3d.motion.setup import set_up
from exo3d.simulate.loop import make_plant
from exo3d.simulate.plant import Scene

INERTIA = '<inertia ixx="0.02" iyy="0.02" izz="0.01" ixy="0" ixz="0" iyz="0"/>'
SOLE = '<collision><origin xyz="0.05 0 -0.07"/><geometry><box size="0.26 0.1 0.02"/></geometry></collision>'


def link(name, mass, more=""):
    inertial = f'<inertial><origin xyz="0 0 -0.05"/><mass value="{mass}"/>{INERTIA}</inertial>'
    return f'<link name="{name}">{inertial}{more}</link>'


def joint(name, parent, child, xyz, span, more="", kind="revolute", axis="0 1 0", rpy="0 0 0", speed=4):
    return (
        f'<joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>'
        f'<origin xyz="{xyz}" rpy="{rpy}"/><axis xyz="{axis}"/>'
        f'<limit lower="{span[0]}" upper="{span[1]}" effort="200" velocity="{speed}"/>{more}</joint>'
    )


def leg(side, y, hip=(), knee=(), ankle=(), middle=None):
    """`hip`, `knee` and `ankle` change those joints. `middle` is one more joint, between the knee and the ankle."""
    usual = {
        "hip": {"parent": "trunk", "child": "_thigh", "xyz": f"0 {y} 0", "span": (-2.1, 0.4), **dict(hip)},
        "knee": {"parent": "_thigh", "child": "_shank", "xyz": "0 0 -0.43", "span": (0, 2), **dict(knee)},
        "ankle": {"parent": "_shank", "child": "_foot", "xyz": "0 0 -0.4", "span": (-0.5, 0.5), **dict(ankle)},
    }
    links = [link("_thigh", 3), link("_shank", 2), link("_foot", 1, SOLE)]
    if middle:
        usual["middle"], usual["ankle"]["parent"] = {"parent": "_shank", "child": "_tube", **middle}, "_tube"
        links.append(link("_tube", 0.5))
    return "".join([*links, *(joint(f"_{name}", **keys) for name, keys in usual.items())]).replace('"_', f'"{side}_')


@pytest.fixture
def problem(tmp_path):
    def of(settings=(), extra="", right=None, **both):
        legs = leg("l", 0.14, **both) + leg("r", -0.14, **(both | (right or {})))
        (tmp_path / "robot.urdf").write_text(f'<robot name="a">{link("trunk", 10)}{legs}{extra}</robot>')
        return exo3d.load_problem(settings={"robot.urdf": str(tmp_path / "robot.urdf"), **dict(settings)})

    return of


def stands(problem, plant="mujoco"):
    result = exo3d.solve(problem, explain=False)
    summary = exo3d.run_simulation(result, plant=plant).summary
    assert (summary.outcome, summary.failures) == ("stood", [])
    return result


def test_the_tightest_of_each_limit_holds_and_is_named(problem):
    soft = '<safety_controller soft_lower_limit="-0.2" soft_upper_limit="0.7" k_velocity="1"/>'
    cap = (
        '<command_interface name="effort"><param name="min">-70</param><param name="max">90</param></command_interface>'
    )
    control = f'<ros2_control name="a" type="system"><joint name="l_knee">{cap}</joint></ros2_control>'
    setup = set_up(problem(ankle={"more": soft}, hip={"kind": "continuous", "span": (-1.5, 0.25)}, extra=control))
    joints, notes = setup.robot.description.joints, " ".join(setup.notes)
    assert (joints["l_ankle"].lower, joints["l_ankle"].upper) == (-0.2, 0.5)
    assert (joints["l_knee"].effort, joints["r_knee"].effort) == (70, 200)
    assert (joints["r_hip"].lower, joints["r_hip"].upper) == (-1.5, 0.25)
    assert "safety_controller" in notes
    assert "l_knee to 70 N m" in notes


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"knee": {"span": (0, 120)}}, "l_knee, r_knee look like degrees"),
        ({"hip": {"speed": 60}}, "l_hip, r_hip look like deg/s"),
        ({name: {"speed": 240} for name in ("hip", "knee", "ankle")}, "look like deg/s"),
        ({"ankle": {"more": '<mimic joint="_knee" multiplier="-0.2"/>'}}, "'l_ankle' mimics 'l_knee'"),
        ({"right": {"knee": {"more": '<mimic joint="l_knee"/>'}}}, "'r_knee' mimics 'l_knee'"),
        ({"right": {"knee": {"axis": "0.1 1 0"}}}, "'r_knee' is 5.7 deg off"),
    ],
)
def test_what_cannot_be_modelled_is_refused_by_name(problem, changes, message):
    with pytest.raises(exo3d.InputError, match=message):
        set_up(problem(**changes))


def test_filler_limits_are_replaced_and_named(problem):
    setup = set_up(problem(ankle={"span": (-1e16, 1e16), "speed": 100}))
    ankle = setup.robot.description.joints["l_ankle"]
    assert (np.degrees(ankle.upper - ankle.lower), ankle.velocity) == pytest.approx((55, np.radians(100)))
    (note,) = (note for note in setup.notes if "range_deg" in note)
    assert "-25 to 30 deg for l_ankle, r_ankle" in note


def test_a_slightly_skew_axis_gives_the_straight_robots_motion(problem):
    skew = stands(problem(right={"hip": {"rpy": "0 0 0.0016"}}))
    assert "r_hip by 0.092 deg" in " ".join(skew.setup.notes)
    assert skew.figures.peak_torque == pytest.approx(exo3d.solve(problem()).figures.peak_torque, rel=0.03)


def test_a_leg_that_is_2_mm_shorter_stands(problem):
    result = stands(problem({"wearer.mass": 70}, right={"ankle": {"xyz": "0 0 -0.398"}}))
    left, right = np.degrees(result.robot.anatomical(result.motion.q[-1], "knee"))
    assert right == pytest.approx(15, abs=0.1)
    assert left > 16


def test_knees_with_little_range_keep_their_zmp_inside(problem):
    assert exo3d.solve(problem({"wearer.mass": 70}, knee={"span": (0, 1.15)}), explain=False).verification.passed


SLIDER = {"kind": "prismatic", "axis": "0 0 -1", "xyz": "0 0 0", "span": (-0.03, 0.06)}


@pytest.mark.parametrize(
    ("settings", "shank"),
    [({"wearer.shank": 0.45}, 0.45), ({"wearer.mass": 60, "wearer.height": 1.6}, 0.408 * 1.6 / 1.73), ({}, 0.4)],
)
def test_a_slider_fits_the_wearer(problem, settings, shank):
    robot = set_up(problem(settings, middle=SLIDER)).robot
    assert segment_lengths(robot.description, robot.device) == pytest.approx({"thigh": 0.43, "shank": shank})


def test_a_length_that_cannot_be_set_is_reported(problem):
    with pytest.raises(exo3d.InputError, match=r"only reaches 0\.370 to 0\.460"):
        set_up(problem({"wearer.shank": 0.5}, middle=SLIDER))
    notes = " ".join(set_up(problem({"wearer.thigh": 0.5, "limits.torque.hip_yaw": 5, "wearer.sex": "female"})).notes)
    for setting in ("wearer.thigh", "limits.torque", "wearer.sex"):
        assert f"{setting} has no effect" in notes


def geared(lower_leads=False):
    upper, lower = {"span": (0, 1)}, {"xyz": "0 0 -0.04", "span": (0, 1)}
    if lower_leads:
        return {"knee": upper | {"more": '<mimic joint="_middle"/>'}, "middle": lower}
    return {"knee": upper, "middle": lower | {"more": '<mimic joint="_knee"/>'}}


@pytest.mark.parametrize("lower_leads", [False, True])
def test_a_geared_knee_has_the_dynamics_of_its_two_pivots(problem, lower_leads):
    chosen = problem(**geared(lower_leads))
    robot, whole = set_up(chosen).robot, pin.buildModelFromUrdf(chosen.robot.urdf)
    q, v, a = np.random.default_rng(0).uniform(-1, 1, (3, robot.size)) * (np.arange(robot.size) >= 6)
    spread = np.kron(np.eye(2), np.eye(3)[[0, 1, 1, 2]])
    true = spread.T @ pin.rnea(whole, whole.createData(), spread @ q[6:], spread @ v[6:], spread @ a[6:])
    for state in (2 * q, q):  # what the first call leaves must not reach the second
        terms = dynamics_at(robot, state, v)
    symbolic = ca.evalf(SymbolicState(robot.model, *map(ca.SX, (q, v, a))).inverse_dynamics({})).full().ravel()
    for found in (robot.inverse_dynamics(q, v, a), terms.mass @ a + terms.bias, symbolic):
        assert found[6:] == pytest.approx(true, abs=1e-9)
    assert robot.anatomical(q, "knee") == pytest.approx(2 * q[[7, 10]])


def test_a_geared_knee_stands_and_its_folder_has_both_pivots(problem, tmp_path):
    result = stands(problem({"wearer.mass": 60}, **geared()))
    exo3d.save_result(result, tmp_path / "out")
    assert exo3d.open_result(tmp_path / "out").verification.passed
    rows = np.genfromtxt(tmp_path / "out/motion.csv", delimiter=",", names=True)
    assert rows["q_l_middle"] == pytest.approx(rows["q_l_knee"])
    assert np.degrees(2 * rows["q_l_knee"][-1]) == pytest.approx(15, abs=0.1)


def test_dry_friction_is_in_the_plan_and_in_both_plants(problem):
    smooth = exo3d.solve(problem())
    rough = stands(problem(knee={"more": '<dynamics friction="8"/>'}), "ideal")
    row = np.abs(rough.motion.v[:, 7]).argmax()
    q, v, a, u, loads = rough.motion.at(rough.motion.t[row])
    without = smooth.robot.inverse_dynamics(q, v, a) - loads @ smooth.robot.load_jacobian(q)
    assert u[1] - without[7] == pytest.approx(8 * np.sign(v[7]), abs=0.01)
    for name in ("ideal", "mujoco"):
        turned = []
        for result in (smooth, rough):
            scene = Scene.as_planned(result)
            plant = make_plant(name, Scene(scene.robot, scene.support, scene.floor, result.motion.q[-1], False))
            for _ in range(100):
                plant.advance(result.motion.u[-1] + [0, 3, 0, 0, 3, 0], np.zeros(3), 0.001)
            turned.append(abs(plant.q[7] - result.motion.q[-1, 7]))
        assert turned[1] < 0.1 * turned[0]


def test_a_version_1_result_keeps_the_model_that_it_had(default_folder, copy_of):
    folder = copy_of(default_folder)
    source, summary = folder / "source/robot.urdf", folder / "summary.json"
    source.write_text(source.read_text().replace("<limit", '<dynamics friction="5"/><limit'))
    assert not exo3d.open_result(folder).verification.passed
    summary.write_text(summary.read_text().replace('"checks_edition": 2', '"checks_edition": 1'))
    result = exo3d.open_result(folder)
    assert result.verification.passed
    assert "friction of left_" in result.warnings[0]


def test_a_robot_that_cannot_centre_itself_stands_as_far_forwards_as_it_can(tmp_path):
    text = (data_folder("urdf") / "atalante.urdf").read_text(encoding="utf-8")
    (tmp_path / "stiff.urdf").write_text(text.replace('lower="-0.2792526803"', 'lower="-0.19"'), encoding="utf-8")
    result = exo3d.solve(exo3d.load_problem(settings={"robot.urdf": str(tmp_path / "stiff.urdf")}), explain=False)
    assert result.figures.cop_margin >= result.problem.limits.cop_margin
    assert "ahead of its heels" in result.warnings[0]
