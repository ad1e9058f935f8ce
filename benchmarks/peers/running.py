"""The peers' environments, their task, and their solutions as exo3d motions."""

import hashlib
import json
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pinocchio as pin

import exo3d
from benchmarks.measuring import ROOT
from exo3d.model.robot import JOINTS

SOLVERS = {"plain": "Crocoddyl's BoxFDDP", "comfort": "BoxFDDP with a comfort cost", "hard": "mim-solvers' CSQP"}


class PeerUnavailableError(Exception):
    """The peer could not be installed or run."""


class PeerSolve(NamedTuple):
    seconds: float
    iterations: int
    converged: bool
    result: exo3d.Result


def solve_with_peer(ours: exo3d.Result, kind: str) -> PeerSolve:
    """One of `SOLVERS`, between the first and last poses of a two-domain motion."""
    rows = _answer("crocoddyl", ours, kind)
    return PeerSolve(float(rows["seconds"]), int(rows["iterations"]), bool(rows["converged"]), _result(ours, rows))


def tsid_step(ours: exo3d.Result) -> float:
    """The median time (s) of TSID's step, as it keeps the motion's last pose."""
    return float(_answer("tsid", ours)["seconds"])


def _answer(peer: str, ours: exo3d.Result, *arguments: str) -> dict[str, np.ndarray]:
    with tempfile.TemporaryDirectory() as name:
        exo3d.save_result(ours, folder := Path(name))
        (folder / "task.json").write_text(json.dumps(_task(ours), default=np.ndarray.tolist))
        _run(_python(peer), "-m", f"benchmarks.peers.{peer}_run", folder, *arguments)
        return dict(np.load(folder / "answer.npz"))


def _python(peer: str) -> Path:
    """The peer's interpreter. Its environment is made anew unless one was completed for these requirements."""
    environment, requirements = (
        Path(__file__).with_name(".venv") / peer,
        Path(__file__).with_name(f"{peer}-requirements.txt"),
    )
    python, stamp = environment / "bin" / "python", environment / "installed"
    wanted = hashlib.sha256(requirements.read_bytes() + sys.version.encode()).hexdigest()
    if not (python.exists() and stamp.exists() and stamp.read_text() == wanted):
        print(f"Installing {peer} in {environment}, once.", file=sys.stderr, flush=True)
        _run(sys.executable, "-m", "venv", "--clear", environment)
        _run(python, "-m", "pip", "install", "--quiet", "-r", requirements)
        stamp.write_text(wanted)
    return python


def _run(*command: str | Path) -> None:
    try:
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    except OSError as error:
        raise PeerUnavailableError(str(error)) from error
    if done.returncode:
        said = (done.stderr or done.stdout).strip().rpartition("\n")[2]
        raise PeerUnavailableError(f"`python -m {command[2]}` ended with status {done.returncode}: {said}")


def _task(ours: exo3d.Result) -> dict[str, object]:
    setup, robot, problem, limits = ours.setup, ours.robot, ours.problem, ours.problem.limits
    start, end = (
        np.concatenate([pin.SE3ToXYZQUAT(pin.SE3(pin.rpy.rpyToMatrix(*q[5:2:-1]), q[:3])), q[JOINTS]])
        for q in ours.motion.q[[0, -1]]
    )
    return {
        "joint_names": robot.joint_names,
        "rotor_inertia": robot.model.armature[JOINTS],
        "start": start,
        "end": end,
        "seated_share": ours.seat_off / ours.motion.duration,
        "lower": setup.joint_range[0],
        "upper": setup.joint_range[1],
        "max_speed": robot.max_speed,
        "max_torque": setup.max_torque,
        "max_hand_component": setup.max_hand_component,
        "sole": [side - 2 * limits.cop_margin for side in (robot.sole.length, robot.sole.width)],
        "foot_load": limits.min_foot_load_share * robot.weight,
        "floor_friction": problem.floor.friction * limits.friction_share,
        "seat_friction": problem.chair.friction * limits.friction_share,
        "max_iterations": problem.solver.max_iterations,
        "tolerance": problem.solver.tolerance,
    }


def _result(ours: exo3d.Result, rows: Mapping[str, np.ndarray]) -> exo3d.Result:
    q, v, a = map(np.array, zip(*map(_in_euler_coordinates, rows["q"], rows["v"], rows["a"]), strict=True))
    # Crocoddyl's dynamics have no joint damping, so the torque that cancels it is added here.
    torques = rows["u"] + ours.robot.damping * v[:, JOINTS]
    sitting, standing = (domain.name for domain in ours.problem.domains)
    domains = tuple(sitting if seated else standing for seated in rows["seated"])
    motion = exo3d.Motion(ours.motion.joint_names, rows["t"], domains, q, v, a, torques, rows["loads"])
    return exo3d.Result(ours.setup, motion)


def _in_euler_coordinates(q: np.ndarray, v: np.ndarray, a: np.ndarray) -> tuple[np.ndarray, ...]:
    """From a free-flyer's quaternion, and its velocity and acceleration in the base's own axes."""
    rotation = pin.XYZQUATToSE3(q[:7]).rotation
    angles = pin.rpy.matrixToRpy(rotation)
    to_rates = pin.rpy.computeRpyJacobianInverse(angles, pin.LOCAL)
    rates = to_rates @ v[3:6]
    turning = to_rates @ (a[3:6] - pin.rpy.computeRpyJacobianTimeDerivative(angles, rates, pin.LOCAL) @ rates)
    return (
        np.concatenate([q[:3], angles[::-1], q[7:]]),
        np.concatenate([rotation @ v[:3], rates[::-1], v[6:]]),
        np.concatenate([rotation @ (a[:3] + np.cross(v[3:6], v[:3])), turning[::-1], a[6:]]),
    )
