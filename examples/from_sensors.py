"""Run a controller from encoders, an IMU and foot sensors, as a team's own bridge would.

    exo3d solve -o out
    python examples/from_sensors.py out

MuJoCo stands in for the device. The rest comes from the result folder's plain files.
"""

import csv
import json
import sys
import tomllib
from pathlib import Path

import mujoco
import numpy as np

from exo3d import load_controller

STEP = 0.001  # s
TICK = 2 * np.pi / 2**14  # rad, of a 14-bit encoder
THICKNESS, SEAT_RADIUS = 0.01, 0.003  # m

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
controller = load_controller(folder)
device = tomllib.loads((folder / "source/device.toml").read_text(encoding="utf-8"))
scene = json.loads((folder / "summary.json").read_text(encoding="utf-8"))["scene"]
with (folder / "motion.csv").open(encoding="utf-8", newline="") as file:
    first, *_, last = csv.DictReader(file)
names = [column.removeprefix("u_") for column in first if column.startswith("u_")]

# The stand-in device: box soles on a floor, the seat point on a chair, and an IMU at the base's origin.
spec, shape, stiff = mujoco.MjSpec.from_file(str(folder / "model.urdf")), mujoco.mjtGeom, [0.005, 1]
spec.compiler.fusestatic = False
spec.option.timestep, spec.option.cone, spec.option.impratio = STEP, mujoco.mjtCone.mjCONE_ELLIPTIC, 10
base = spec.worldbody.first_body()
base.add_freejoint()
base.add_site(name="imu")
for name, kind in (("gyro", mujoco.mjtSensor.mjSENS_GYRO), ("accelerometer", mujoco.mjtSensor.mjSENS_ACCELEROMETER)):
    spec.add_sensor(name=name, type=kind, objtype=mujoco.mjtObj.mjOBJ_SITE, objname="imu")
spec.worldbody.add_geom(type=shape.mjGEOM_PLANE, size=[0, 0, 1], solref=stiff)
chair = [scene["chair_front"] - scene["chair_depth"] / 2, 0, scene["chair_height"] - THICKNESS - SEAT_RADIUS]
spec.worldbody.add_geom(type=shape.mjGEOM_BOX, size=[0.27, 0.27, THICKNESS], pos=chair, solref=stiff)
for link in ("left_sole", "right_sole"):
    size = [device["soles"]["length"] / 2, device["soles"]["width"] / 2, THICKNESS]
    spec.body(link).add_geom(type=shape.mjGEOM_BOX, size=size, pos=[0, 0, THICKNESS], mass=0, solref=stiff)
spec.body("seat").add_geom(size=[SEAT_RADIUS, 0, 0], mass=0, solref=stiff)
model = spec.compile()
data = mujoco.MjData(model)
positions, rates = np.transpose([(model.joint(name).qposadr[0], model.joint(name).dofadr[0]) for name in names])
model.dof_armature[rates] = [device["joints"][name]["rotor_inertia"] for name in names]


def foot_sensor(link):
    """The floor's force and moment on a sole, in that sole's frame."""
    sole = data.body(link)
    moment, force = sole.cfrc_ext[:3], sole.cfrc_ext[3:]  # about the robot's centre of mass
    wrench = np.array([force, moment - np.cross(sole.xpos - data.subtree_com[1], force)])
    return (wrench @ sole.xmat.reshape(3, 3)).ravel()


def act(torques, hand_force):
    hands = data.body("hands")
    data.qfrc_applied[:] = 0
    data.qfrc_applied[rates] = torques
    mujoco.mj_applyFT(model, data, hand_force, np.zeros(3), hands.xpos, hands.id, data.qfrc_applied)
    mujoco.mj_step(model, data)


data.qpos[:3] = [float(first[f"q_base_{axis}"]) for axis in "xyz"]
mujoco.mju_euler2Quat(data.qpos[3:7], [float(first[f"q_base_{angle}"]) for angle in ("yaw", "pitch", "roll")], "zyx")
data.qpos[positions] = [float(first[f"q_{name}"]) for name in names]
act([float(first[f"u_{name}"]) for name in names], np.zeros(3))  # so that there is something to read

# The bridge.
for t in np.arange(0, float(last["t"]) + 1, STEP):
    encoders = TICK * np.round(data.qpos[positions] / TICK)
    feet = np.concatenate([foot_sensor("left_sole"), foot_sensor("right_sole")])
    gyro, accelerometer = data.sensor("gyro").data, data.sensor("accelerometer").data
    act(controller.step_from_sensors(t, encoders, gyro, accelerometer, feet), controller.planned_hand_force(t))

miss = np.linalg.norm(data.qpos[:3] - [float(last[f"q_base_{axis}"]) for axis in "xyz"])
print(f"The pelvis ends {1000 * miss:.1f} mm from the plan. Fault: {controller.status.fault}.")
