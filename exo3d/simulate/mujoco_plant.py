"""MuJoCo as an independent plant: free feet, a real seat, friction and joint stops."""

import math

import mujoco
import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Vector
from exo3d.model.assemble import CONTACT_LINKS
from exo3d.model.robot import JOINTS, PITCH, ROLL, YAW
from exo3d.simulate.mjcf import body_name, joint_name, mjcf_text
from exo3d.simulate.plant import Scene


class MujocoPlant:
    """It shares only the masses and geometry of model.urdf with the controller."""

    def __init__(self, scene: Scene) -> None:
        robot, self._scene = scene.robot, scene
        mujoco.set_mju_user_warning(lambda _: None)  # it would write a log file; a run that diverges ends as a fall
        self.model = model = mujoco.MjModel.from_xml_string(mjcf_text(scene))
        self.data = data = mujoco.MjData(model)
        joints = [model.joint(joint_name(robot, name)) for name in robot.joint_names]
        self._positions = np.array([0, 1, 2, 3, 4, 5, *(joint.qposadr[0] for joint in joints)])
        self._rates = np.array([0, 1, 2, 3, 4, 5, *(joint.dofadr[0] for joint in joints)])
        self._driven, self._has_stops = self._rates[JOINTS], bool(robot.passive.side.any())
        *bodies, hands = (model.body(body_name(robot, link)).id for link in CONTACT_LINKS)
        # Views into MuJoCo's arrays: looking them up costs more than using them.
        self._qpos, self._qvel, self._torques, self._force = (
            data.qpos,
            data.qvel,
            data.qfrc_applied,
            data.xfrc_applied[hands, :3],
        )
        self._moment = data.xfrc_applied[hands, 3:]
        self._contacts, self._centre = [(data.cfrc_ext[body], data.xpos[body]) for body in bodies], data.subtree_com[1]
        data.qpos[self._positions] = scene.q
        for name, position in robot.geared_positions(scene.q).items():
            data.qpos[model.joint(joint_name(robot, name)).qposadr[0]] = position
        data.qpos[3:7] = np.roll(pin.Quaternion(pin.rpy.rpyToMatrix(scene.q[[ROLL, PITCH, YAW]])).coeffs(), 1)
        self._read_state()

    def __deepcopy__(self, memo: dict[int, object]) -> "MujocoPlant":
        twin = MujocoPlant(self._scene)  # copies of the views would no longer be views
        for name in ("qpos", "qvel", "qacc_warmstart"):
            getattr(twin.data, name)[:] = getattr(self.data, name)
        twin._read_state()
        return twin

    def loads(self, torques: Vector, force: Vector) -> Vector:
        self._torques[self._driven], self._force[:] = torques, force
        mujoco.mj_forward(self.model, self.data)
        return self._read_loads()

    def advance(self, torques: Vector, force: Vector, step: float, moment: Vector | float = 0.0) -> Vector:
        self._moment[:] = moment
        self._torques[self._driven], self._force[:], self.model.opt.timestep = torques, force, step
        if self._has_stops:
            self._damp_stops(step)
        mujoco.mj_step(self.model, self.data)
        self._read_state()
        return self._read_loads()  # a step leaves the placements and forces of its start

    def _damp_stops(self, step: float) -> None:
        """MuJoCo has no one-sided damper, and its contacts do not see implicit damping. As inertia, they do."""
        robot, passive = self._scene.robot, self._scene.robot.passive
        damping = passive.stop_damping * ((self.q[JOINTS] - passive.stop) * passive.side > 0)
        self._torques[self._driven] -= damping * self.v[JOINTS]
        self.model.dof_armature[self._driven] = robot.model.armature[JOINTS] + step * damping

    def _read_loads(self) -> Vector:
        mujoco.mj_rnePostConstraint(self.model, self.data)
        loads: list[float] = []
        for wrench, origin in self._contacts:
            (mx, my, mz, fx, fy, fz), (x, y, z) = wrench.tolist(), (origin - self._centre).tolist()
            loads += fx, fy, fz, mx - y * fz + z * fy, my - z * fx + x * fz, mz - x * fy + y * fx
        return np.array(loads[:15])

    def _read_state(self) -> None:
        self.q, self.v = self._qpos[self._positions], self._qvel[self._rates]
        (w, x, y, z), (about_x, about_y, about_z) = self._qpos[3:7].tolist(), self._qvel[3:6].tolist()
        yaw = math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
        pitch = math.asin(min(max(2 * (w * y - z * x), -1.0), 1.0))
        roll = math.atan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))
        yaw_rate = (about_y * math.sin(roll) + about_z * math.cos(roll)) / math.cos(pitch)
        q, v = self.q, self.v
        q[YAW], q[PITCH], q[ROLL] = yaw, pitch, roll
        v[YAW], v[PITCH] = yaw_rate, about_y * math.cos(roll) - about_z * math.sin(roll)
        v[ROLL] = about_x + yaw_rate * math.sin(pitch)
