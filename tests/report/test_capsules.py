import copy

import pytest

from exo3d.model.description import Shape, placement
from exo3d.report.scene.robot_solids import device_solids


def test_a_capsule_is_drawn_as_a_cylinder_between_two_spheres(default_result):
    robot = copy.copy(default_result.robot)
    robot.description = copy.deepcopy(robot.description)
    link = robot.description.links[robot.description.root]
    link.visuals = [Shape("capsule", (0.1, 0.6), placement((0, 0, 1)))]
    solids = device_solids(robot, {})[link.name]
    assert [(solid.kind, solid.size) for solid in solids] == [("cylinder", (0.1, 0.6)), *[("sphere", (0.1,))] * 2]
    assert [solid.placement.translation[2] for solid in solids] == pytest.approx([1, 0.7, 1.3])
