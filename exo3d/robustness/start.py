"""A perturbation as the plant's scene: the real wearer, chair and floor, and the pose in which they start."""

from dataclasses import replace

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.base.errors import NoMotionError
from exo3d.model.constrained import close_contacts, contact_error, free_coordinates, independent_contacts
from exo3d.model.fitting import segment_lengths
from exo3d.model.robot import PITCH, Robot
from exo3d.motion.other_seat import chair_under, pose_on
from exo3d.motion.result import Result
from exo3d.motion.setup import set_up
from exo3d.robustness.perturbation import Perturbation
from exo3d.simulate.plant import Scene


def scene_for(plan: Result, change: Perturbation) -> Scene:
    """The plan's scene with the wearer, chair and floor changed. The feet and the device's settings stay."""
    scene, problem = Scene.as_planned(plan), plan.problem
    chair = scene.support.chair.model_copy(update=_given(height=change.chair, friction=change.chair_friction))
    floor = problem.floor.model_copy(update=_given(friction=change.floor_friction))
    scene = replace(scene, robot=_robot(plan, change), support=replace(scene.support, chair=chair), floor=floor)
    if scene.seated and chair.height != problem.chair.height and chair.solid:
        support = chair_under(plan, q := pose_on(plan, chair.height), chair.height)
        placed = support.chair.model_copy(update={"friction": chair.friction})
        scene = replace(scene, q=q, support=replace(support, chair=placed))
    elif scene.seated and chair.height != problem.chair.height:
        scene = replace(scene, q=seated_pose(scene))
    return _misplaced(plan, scene, change) if scene.seated else scene


def _robot(plan: Result, change: Perturbation) -> Robot:
    wearer, body = plan.problem.wearer, _given(mass=change.mass, height=change.height)
    if change.mass_change:
        body["mass"] = max(body.get("mass", wearer.mass) + change.mass_change, 0.0)
    if not body:
        return plan.robot
    body |= segment_lengths(plan.robot.description, plan.robot.device)
    return set_up(plan.problem.model_copy(update={"wearer": wearer.model_copy(update=body)}), plan.setup.hardware).robot


def _misplaced(plan: Result, scene: Scene, change: Perturbation) -> Scene:
    """The scene with the errors of sitting down that nobody measures."""
    if not (change.chair_change or change.sit_forward or change.trunk_lean_deg):
        return scene
    support = scene.support
    chair = support.chair.model_copy(update={"height": support.chair.height + change.chair_change})
    scene = replace(scene, support=replace(support, chair=chair))
    q = seated_pose(scene, change.sit_forward, np.radians(change.trunk_lean_deg))
    if not chair.solid:
        return replace(scene, q=q)
    # A plan sits as deep as the device allows, so one who sits further from their feet has the chair further back.
    front = min(chair_under(plan, q, chair.height).chair_front, support.chair_front + min(change.sit_forward, 0))
    return replace(scene, q=q, support=scene.support.with_front_at(front))


def seated_pose(scene: Scene, forwards: float = 0.0, lean: float = 0.0) -> Vector:
    """The scene's pose with the seat point moved to the chair's height, and `forwards` (m), and the trunk by `lean`."""
    robot, stance = scene.robot, scene.support.stance
    x, y, _ = robot.contact_placements(scene.q)[2].translation
    seat = np.array([x + forwards, y, scene.support.chair.height])
    jacobian = robot.load_jacobian(scene.q)
    rows, every = independent_contacts(jacobian, seated=True), np.eye(robot.size)
    dependent = np.delete(every, free_coordinates(jacobian[rows], every), axis=1)
    q = close_contacts(robot, scene.q + lean * every[PITCH], stance, seat, rows, dependent)
    if np.abs(contact_error(robot, q, stance, seat)).max() > 1e-5:
        raise NoMotionError(f"The feet do not reach the floor from a chair of {seat[2]:g} m.")
    return q


def _given(**values: float | None) -> dict[str, float]:
    return {key: value for key, value in values.items() if value is not None}
