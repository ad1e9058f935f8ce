"""Settings that can have no effect on a robot, so that nobody believes that they had one."""

from collections.abc import Iterator

from exo3d.model.postures import can_place_feet
from exo3d.model.robot import Robot
from exo3d.model.wearer import Wearer
from exo3d.motion.problem import Limits, Problem


def idle_settings(problem: Problem, robot: Robot) -> Iterator[str]:
    """A sentence for each."""
    wearer, limits = problem.wearer, problem.limits
    for key in () if wearer.mass else ("sex", "leg_offset", "arm_offset"):
        if getattr(wearer, key) != getattr(Wearer(), key):
            yield f"wearer.{key} has no effect, as wearer.mass is 0."
    if not wearer.mass and not robot.device.fit and wearer.height != Wearer().height:
        yield "wearer.height has no effect, as wearer.mass is 0."
    for key in ("torque", "joint_range_deg", "nominal_torque_for"):
        if missing := [role for role in getattr(limits, key) if role not in robot.roles]:
            yield f"limits.{key} has no effect for {', '.join(missing)}: the robot has no such joint."
    for key in ("passive", "range_deg", "max_torque"):
        if missing := [role for role in getattr(problem.robot, key) if role not in robot.roles]:
            yield f"robot.{key} has no effect for {', '.join(missing)}: the robot has no such joint."
    for key in () if can_place_feet(robot) else ("stance_width", "toe_out_deg"):
        if getattr(limits, key) != getattr(Limits(), key):
            yield f"limits.{key} has no effect: legs with fewer than six joints keep their natural stance."
