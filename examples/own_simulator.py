"""Run a controller in a MuJoCo loop of your own, built from a result folder's model.urdf.

exo3d's criteria do not judge this run: it only shows how far from the plan the pelvis ends.
"""

import mujoco
import numpy as np
from scipy.spatial.transform import Rotation

import exo3d

STEP = 0.001  # s, the controller's period
THICKNESS = 0.01  # m, half of a sole and of the seat
SEAT_RADIUS = 0.003  # m

result = exo3d.solve("chair-to-stand")
exo3d.save_result(result, "own-simulator")
controller = exo3d.load_controller("own-simulator", "robust")
plan, sole = result.motion, result.robot.sole

# The scene: a floating robot with box soles on a floor, and its seat point on a chair.
spec = mujoco.MjSpec.from_file("own-simulator/model.urdf")
spec.compiler.fusestatic = False  # keep the links at which the loads act
spec.option.timestep, spec.option.cone, spec.option.impratio = STEP, mujoco.mjtCone.mjCONE_ELLIPTIC, 10
spec.worldbody.first_body().add_freejoint()
shape, stiff = mujoco.mjtGeom, [0.005, 1]
spec.worldbody.add_geom(type=shape.mjGEOM_PLANE, size=[0, 0, 1], solref=stiff)
chair = [*result.verification.support.chair_centre, result.problem.chair.height - THICKNESS - SEAT_RADIUS]
spec.worldbody.add_geom(type=shape.mjGEOM_BOX, size=[0.27, 0.27, THICKNESS], pos=chair, solref=stiff)
for link in ("left_sole", "right_sole"):
    size = [sole.length / 2, sole.width / 2, THICKNESS]
    spec.body(link).add_geom(type=shape.mjGEOM_BOX, size=size, pos=[0, 0, THICKNESS], mass=0, solref=stiff)
spec.body("seat").add_geom(size=[SEAT_RADIUS, 0, 0], mass=0, solref=stiff)
model = spec.compile()
data = mujoco.MjData(model)
positions = [model.joint(name).qposadr[0] for name in plan.joint_names]
rates = [model.joint(name).dofadr[0] for name in plan.joint_names]


def state():
    """MuJoCo has a quaternion and an angular velocity, where exo3d has Z-Y-X Euler angles and their rates."""
    yaw, pitch, roll = Rotation.from_quat(np.roll(data.qpos[3:7], -1)).as_euler("ZYX")
    x, y, z = data.qvel[3:6]
    yaw_rate = (y * np.sin(roll) + z * np.cos(roll)) / np.cos(pitch)
    turning = yaw_rate, y * np.cos(roll) - z * np.sin(roll), x + yaw_rate * np.sin(pitch)
    q = np.concatenate([data.qpos[:3], [yaw, pitch, roll], data.qpos[positions]])
    return q, np.concatenate([data.qvel[:3], turning, data.qvel[rates]])


def wrench(link):
    """The force on a link, then the moment about its origin, in world axes."""
    body = data.body(link)
    moment, force = body.cfrc_ext[:3], body.cfrc_ext[3:]  # about the robot's centre of mass
    return np.concatenate([force, moment - np.cross(body.xpos - data.subtree_com[1], force)])


data.qpos[:3], data.qpos[positions] = plan.q[0, :3], plan.q[0, 6:]
data.qpos[3:7] = np.roll(Rotation.from_euler("ZYX", plan.q[0, 3:6]).as_quat(), 1)
data.qfrc_applied[rates] = plan.u[0]
mujoco.mj_forward(model, data)

hands = data.body("hands")
for t in np.arange(0, plan.duration + 1, STEP):
    mujoco.mj_rnePostConstraint(model, data)
    contact = np.concatenate([wrench("left_sole"), wrench("right_sole"), wrench("seat")[:3]])
    data.qfrc_applied[:] = 0
    data.qfrc_applied[rates] = controller.step(t, *state(), contact)
    mujoco.mj_applyFT(
        model, data, controller.planned_hand_force(t), np.zeros(3), hands.xpos, hands.id, data.qfrc_applied
    )
    mujoco.mj_step(model, data)

miss = np.linalg.norm(data.qpos[:3] - plan.q[-1, :3])
print(f"The pelvis ends {1000 * miss:.1f} mm from the plan, after {controller.status.fallbacks} QP fallbacks.")
