"""Random bipeds, each written in several equivalent ways, are read as one robot."""

import copy

import numpy as np
import pytest

import exo3d
from exo3d.model.description import Description, placement
from exo3d.motion.setup import set_up

from .bipeds import PLANAR, SIDES, biped, written, written_as_mjcf

ROOT_TURNS = [(0, 0, 0), (90, 0, 0), (0, 0, 180), (-90, 90, 0), (180, 0, 90), (0, -90, 0)]


def random_biped(seed):
    """A biped with 3 to 6 joints a leg, and its soles' size."""
    random = np.random.default_rng(seed)
    extra = ["hip_roll", "ankle_roll", "hip_yaw"][: seed % 4]
    hip, ankle = ([role for role in (*PLANAR, *extra) if role.startswith(part)] for part in ("hip", "ankle"))
    roles = (*map(str, random.permutation(hip)), "knee", *map(str, random.permutation(ankle)))
    thigh, shank, width, mass = random.uniform([0.3, 0.3, 0.1, 0.6], [0.5, 0.5, 0.18, 1.5])
    sole = tuple(random.uniform([0.24, 0.08], [0.32, 0.13]).round(3))
    model = biped(roles, thigh=thigh, shank=shank, hip=width, sole=sole, mass=mass)
    for role in roles:
        shift, effort = random.uniform(-0.02, 0.02, 3), random.uniform(120, 200)
        for side, outward in SIDES.items():
            model.links[f"{side}_{role}"].inertia.lever += shift * [1, outward, 1]
            model.joints[f"{side}_{role}"].effort = effort
    return model, sole


def respelled(model, random):
    """The same robot with other link frames, axis signs, up and forward axes, and order of joints."""
    model = copy.deepcopy(model)
    for name, link in model.links.items():
        square = np.radians(ROOT_TURNS[random.integers(len(ROOT_TURNS))])
        turn = placement(random.uniform(-1, 1, 3), square) if name == "trunk" else placement(rpy=random.normal(size=3))
        link.inertia = turn.inverse().act(link.inertia)
        for shape in link.visuals:
            shape.placement = turn.inverse() * shape.placement
        for joint in model.joints.values():
            if joint.parent == name:
                joint.placement = turn.inverse() * joint.placement
            elif joint.child == name:
                joint.placement, joint.axis = joint.placement * turn, turn.rotation.T @ joint.axis
    for joint in model.joints.values():
        if random.random() < 0.5:
            joint.axis, joint.lower, joint.upper = -joint.axis, -joint.upper, -joint.lower
    joints = {str(name): model.joints[name] for name in random.permutation(list(model.joints))}
    return Description(model.name, model.links, joints)


def problem_of(path):
    return exo3d.load_problem(settings={"robot.urdf": str(path)})


def facts(path):
    """What a robot is, in terms that no spelling changes: anatomical angles, and frames in the base's."""
    setup = set_up(problem_of(path))
    robot, model = setup.robot, setup.robot.description
    names = sorted(robot.joint_names)
    entries = {name: robot.device.joints[name] for name in names}
    angles = dict(zip(names, np.random.default_rng(0).uniform(-0.3, 0.3, len(names)), strict=True))
    placed = model.placements({n: np.radians(e.neutral_deg) + e.sign * angles[n] for n, e in entries.items()})
    numbers = [robot.sole.length, robot.sole.width, setup.problem.chair.height, *robot.device.stance_width]
    for link in ("left_sole", "right_sole", "seat", "hands"):
        numbers += placed[link].homogeneous.ravel().tolist()
    for name, entry in entries.items():
        joint = model.joints[name]
        ends = entry.sign * (np.array([joint.lower, joint.upper]) - np.radians(entry.neutral_deg))
        numbers += [*sorted(ends), joint.effort, joint.velocity]
        numbers += placed[joint.child].act(model.links[joint.child].inertia).matrix().ravel().tolist()
    return {name: entry.role for name, entry in entries.items()}, np.array([*numbers, robot.mass])


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.parametrize("write", [written, written_as_mjcf])
def test_every_spelling_gives_the_same_description(tmp_path, seed, write):
    model, sole = random_biped(seed)
    roles, numbers = facts(written(model, tmp_path))
    assert roles == {name: name[2:] for name in model.joints}
    assert (*numbers[:2], numbers[-1]) == pytest.approx((*sole, model.mass))
    random = np.random.default_rng(seed)
    for index in range(3):
        (folder := tmp_path / str(index)).mkdir()
        other_roles, other_numbers = facts(write(respelled(model, random), folder))
        assert other_roles == roles
        assert other_numbers == pytest.approx(numbers, abs=1e-5)


@pytest.mark.parametrize("seed", [0, 1])
def test_spellings_solve_to_the_same_hand_force(tmp_path, seed):
    model, _ = random_biped(seed)
    other = respelled(model, np.random.default_rng(seed))
    (folder := tmp_path / "other").mkdir()
    paths = written(model, tmp_path), (written, written_as_mjcf)[seed](other, folder)
    plain, spelled = (exo3d.solve(problem_of(path).changed({"wearer.mass": 70})) for path in paths)
    assert plain.figures.peak_hand_force > 1
    assert spelled.figures.peak_hand_force == pytest.approx(plain.figures.peak_hand_force, rel=0.01)
