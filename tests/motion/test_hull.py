import coal
import numpy as np
import pinocchio as pin
import pytest
import trimesh

import exo3d
from exo3d.model.description import Shape, placement
from exo3d.model.kinematics import link_frames
from exo3d.model.surfaces import SPACING, mesh_surface, primitive_surface
from exo3d.motion.scene_checks import check_depth


def test_link_frames_are_pinocchios(result):
    robot, q = result.robot, np.random.default_rng(0).uniform(-1, 1, (2, result.robot.size))
    pin.framesForwardKinematics(robot.model, robot.data, q[1])
    for link, (rotations, positions) in link_frames(robot, q).items():
        frame = robot.data.oMf[robot.link_frame(link)]
        assert np.column_stack([rotations[1], positions[1]]) == pytest.approx(frame.homogeneous[:3])


@pytest.mark.parametrize(
    ("kind", "size", "true"),
    [
        ("box", (0.05, 0.1, 0.3), trimesh.creation.box((0.05, 0.1, 0.3))),
        ("cylinder", (0.05, 0.2), trimesh.creation.cylinder(0.05, 0.2, sections=90)),
        ("sphere", (0.07,), trimesh.creation.icosphere(4, 0.07)),
        ("capsule", (0.04, 0.1), trimesh.creation.capsule(0.1, 0.04)),
        ("mesh", (), trimesh.creation.box((0.05, 0.1, 0.3))),
    ],
)
def test_a_surface_is_covered_and_no_more(kind, size, true):
    points = primitive_surface(Shape(kind, size, placement())) if size else mesh_surface(true.vertices, true.faces)
    samples = trimesh.sample.sample_surface(true, 300, seed=0)[0]
    assert np.linalg.norm(samples[:, None] - points, axis=-1).min(axis=1).max() < 1.2 * SPACING
    assert np.array([points.min(axis=0), points.max(axis=0)]) == pytest.approx(true.bounds, abs=5e-4)


def deepest_by_coal(robot, q, support):
    """The least distance (m) of the device's shapes from the seat; negative inside it."""
    chair, found = support.chair, []
    seat = coal.Box(chair.depth, chair.width, chair.height)
    pin.framesForwardKinematics(robot.model, robot.data, q)
    for name, link in robot.description.links.items():
        for shape in (shape for shape in link.visuals if shape.name != "wearer"):
            solid = {"box": coal.Box, "cylinder": coal.Cylinder, "sphere": coal.Sphere}[shape.kind](*shape.size)
            frame = robot.data.oMf[robot.link_frame(name)] * shape.placement
            places = (
                coal.Transform3s(frame.rotation, frame.translation),
                coal.Transform3s(np.append(support.chair_centre, chair.height / 2)),
            )
            found.append(
                coal.distance(solid, places[0], seat, places[1], coal.DistanceRequest(), coal.DistanceResult())
            )
    return min(found)


def test_a_collision_library_agrees_that_the_motion_clears_the_chair(result):
    distances = [deepest_by_coal(result.robot, q, result.verification.support) for q in result.motion.q[::20]]
    assert -0.005 < min(distances) < 0.02


def test_the_motion_of_a_chair_that_is_not_solid_fails_a_solid_one(solved):
    through = exo3d.open_result(solved("chair-to-stand", {"chair.solid": False, "chair.height": 0.75}))
    check = check_depth(through.robot, through.setup.hull, through.motion, through.verification.support)
    assert not check.passed
    assert "thigh in the seat" in check.subject
    assert deepest_by_coal(through.robot, through.motion.at(check.time).q, through.verification.support) < -0.005
    assert "collisions of the device with the chair" in through.not_checked
