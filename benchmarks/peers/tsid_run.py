"""In the peer's environment: `python -m benchmarks.peers.tsid_run FOLDER` times TSID's step.

It has two foot contacts, a posture task and torque bounds, and follows a sway of the hips about the standing pose.
"""

import json
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pinocchio as pin
from tsid import tsid_pywrap as tsid

_STEPS, _PERIOD = 5000, 0.001
_STIFFNESS, _DAMPING = 144.0, 24.0


def main(folder: Path) -> None:
    task = SimpleNamespace(**json.loads((folder / "task.json").read_text()))
    model = pin.buildModelFromUrdf(str(folder / "model.urdf"), pin.JointModelFreeFlyer())
    robot = tsid.RobotWrapper(model, tsid.FLOATING_BASE_SYSTEM, False)
    q, v, joints = np.array(task.end), np.zeros(model.nv), len(task.joint_names)
    law = tsid.InverseDynamicsFormulationAccForce("law", robot, False)
    law.computeProblemData(0.0, q, v)
    corners = np.array([[1, 1, -1, -1], [1, -1, 1, -1], [0, 0, 0, 0]]) * np.array([*task.sole, 0])[:, None] / 2
    soles = {
        name: tsid.Contact6d(name, robot, name, corners, np.eye(3)[2], task.floor_friction, task.foot_load, 1e4)
        for name in ("left_sole", "right_sole")
    }
    for name, contact in soles.items():
        contact.setKp(np.full(6, _STIFFNESS))
        contact.setKd(np.full(6, _DAMPING))
        contact.setReference(robot.framePosition(law.data(), model.getFrameId(name)))
        law.addRigidContact(contact, 1e-5)
    posture, wanted = tsid.TaskJointPosture("posture", robot), tsid.TrajectorySample(joints)
    posture.setKp(np.full(joints, _STIFFNESS))
    posture.setKd(np.full(joints, _DAMPING))
    law.addMotionTask(posture, 1.0, 1, 0.0)
    bounds = tsid.TaskActuationBounds("torques", robot)
    bounds.setBounds(-np.array(task.max_torque), np.array(task.max_torque))
    law.addActuationTask(bounds, 1.0, 0, 0.0)
    solver = tsid.SolverHQuadProgFast("solver")
    solver.resize(law.nVar, law.nEq, law.nIn)

    sway, seconds = 0.02 * np.array(["sagittal_hip" in name for name in task.joint_names]), []
    for t in _PERIOD * np.arange(_STEPS):
        angles = task.end[7:] + sway * np.sin(2 * t)
        began = time.perf_counter()
        wanted.value(angles)
        posture.setReference(wanted)
        found = solver.solve(law.computeProblemData(t, q, v))
        law.getActuatorForces(found)
        seconds.append(time.perf_counter() - began)
        if found.status:
            sys.exit(f"TSID's QP failed at {t:g} s.")
        v = v + _PERIOD * law.getAccelerations(found)
        q = pin.integrate(model, q, _PERIOD * v)
    np.savez(folder / "answer.npz", seconds=np.median(seconds))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
