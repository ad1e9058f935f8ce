"""What follows from a motion's rows: contact placements, centre of mass, ZMP and centres of pressure."""

from dataclasses import dataclass

import numpy as np

from exo3d.base.arrays import Matrix
from exo3d.model.contact import FEET, Sole, total_wrench_map
from exo3d.model.robot import Robot
from exo3d.motion.motion import Motion

_UNLOADED = 1e-6  # N; below it a centre of pressure has no meaning


@dataclass(frozen=True)
class Measures:
    """Series over a motion's rows, in metres and world axes unless named otherwise. NaN marks an unloaded contact."""

    contact_positions: Matrix  # (rows, 4, 3): left sole, right sole, seat, hands
    sole_rotations: Matrix  # (rows, 2, 3, 3)
    centre_of_mass: Matrix  # (rows, 3)
    zmp: Matrix  # (rows, 2), of all loads including the hands' (eqs. 13, 14)
    cop_in_sole: Matrix  # (rows, 2, 2)
    wrench_in_sole: Matrix  # (rows, 2, 6)
    leftwards: Matrix  # (rows, 3), the trunk's y axis
    sole: Sole

    @property
    def cop(self) -> Matrix:
        """Each foot's centre of pressure on the floor, (rows, 2, 2)."""
        turned = np.einsum("rfij,rfj->rfi", self.sole_rotations[..., :2, :2], self.cop_in_sole)
        return self.contact_positions[:, :2, :2] + turned

    @property
    def cop_depth(self) -> Matrix:
        """How far each centre of pressure lies inside its sole, (rows, 2); negative outside."""
        return (np.array([self.sole.length, self.sole.width]) / 2 - np.abs(self.cop_in_sole)).min(axis=-1)

    @property
    def sole_corners(self) -> Matrix:
        """The corners of both soles, (rows, 2, 4, 3)."""
        turned = np.einsum("rfij,cj->rfci", self.sole_rotations[..., :2], self.sole.corners())
        return self.contact_positions[:, :2, None] + turned


def measure(robot: Robot, motion: Motion) -> Measures:
    """Work out the measures of every row with pinocchio."""
    frames = np.array([[frame.homogeneous for frame in robot.contact_placements(q)] for q in motion.q])
    positions, rotations = frames[..., :3, 3], frames[:, :2, :3, :3]
    total = np.einsum("rij,rj->ri", total_wrench_map(positions), motion.loads)
    wrenches = np.stack([motion.loads[:, foot] for foot in FEET], axis=1).reshape(-1, 2, 2, 3)
    in_sole = np.einsum("rfji,rfkj->rfki", rotations, wrenches).reshape(-1, 2, 6)
    centre_of_mass = np.array([robot.centre_of_mass(q) for q in motion.q])
    return Measures(
        positions,
        rotations,
        centre_of_mass,
        _pressure_centre(total),
        _pressure_centre(in_sole),
        in_sole,
        frames[:, 3, :3, 1],
        robot.sole,
    )


def _pressure_centre(wrench: Matrix) -> Matrix:
    load = np.where(wrench[..., 2:3] > _UNLOADED, wrench[..., 2:3], np.nan)
    return np.stack([-wrench[..., 4], wrench[..., 3]], axis=-1) / load
