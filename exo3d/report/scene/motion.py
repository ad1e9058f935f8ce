"""A motion as something to play: the device, the wearer, the furniture, the forces and the centre of mass."""

from collections.abc import Iterator, Mapping

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Matrix
from exo3d.model.contact import LOAD_SLICES
from exo3d.model.description import placement
from exo3d.model.robot import Robot
from exo3d.model.wearer import ARM_PARTS
from exo3d.motion.arms import Arms
from exo3d.motion.measures import Measures, measure
from exo3d.motion.motion import Motion
from exo3d.motion.result import Result
from exo3d.motion.setup import Setup, model_for
from exo3d.motion.support import Support
from exo3d.report.parts import colours
from exo3d.report.scene.arm_poses import arm_poses
from exo3d.report.scene.clip import DEVICE, WEARER, Body, Clip, Layer, Solid, arrow, pose
from exo3d.report.scene.furniture_solids import chair_solids
from exo3d.report.scene.holding_bodies import arm_bodies, support_bodies
from exo3d.report.scene.robot_solids import device_solids, lacks_meshes, wearer_solids

_FRAME_SPACING = 0.02  # s; the player interpolates between frames
_MAX_FRAMES = 600
_FORCE_LABELS = ("Left foot", "Right foot", "Seat", "Hands")
_HAND_MAGNIFICATION = 2  # at the scale of the weight, a light hand force would be all arrowhead
_HANGING_ARMS = " The arms are modelled as hanging: the hand force acts at one point of the trunk."
_HOLDING_ARMS = (
    " The arms' pose is an illustration: the model lumps their mass with the trunk, "
    "and their force acts between the shoulders."
)

# In leg lengths, so that the scene suits a robot of any size.
_WEIGHT_ARROW_LENGTH = 1.3
_ARROW_RADIUS = 0.011
_CENTRE_OF_MASS_RADIUS = 0.028


def planned_clip(result: Result) -> Clip:
    """The planned motion, with frames taken from the rows that were checked."""
    return motion_clip(result.setup, result.verification.support, result.motion)


def motion_clip(setup: Setup, support: Support, motion: Motion) -> Clip:
    """A planned or simulated motion of the robot of `setup`, at the chair of `support`."""
    robot, meshes = setup.robot, setup.hardware.source.meshes
    count = min(int(motion.duration / _FRAME_SPACING) + 2, _MAX_FRAMES)
    frames = motion.picked(np.unique(motion.t.searchsorted(np.linspace(0, motion.duration, count))))
    measures = measure(robot, frames)
    metres_per_newton = _WEIGHT_ARROW_LENGTH * robot.leg_length / robot.weight
    holds = setup.problem.support.real and bool(setup.placed.anchors)
    bodies = [
        *_link_bodies(robot, DEVICE, device_solids(robot, meshes), frames.q),
        *(
            _holding_wearer(setup, support, frames, measures)
            if holds
            else _link_bodies(robot, WEARER, wearer_solids(robot.description), frames.q)
        ),
        Body(Layer("Chair"), chair_solids(support)),
        *_force_arrows(robot, frames, measures, metres_per_newton),
        _centre_of_mass(robot, measures),
    ]
    caption = (
        f"Arrows are forces on the robot, {1 / metres_per_newton / 10:.3g} N to 10 cm; "
        f"the hand force is magnified {_HAND_MAGNIFICATION} times."
    )
    if any(body.layer == WEARER for body in bodies):
        caption += _HOLDING_ARMS if holds else _HANGING_ARMS
    if lacks_meshes(robot, meshes):
        caption += " Rods stand in for meshes that are missing, unreadable or far larger than the robot."
    return Clip(caption, frames.t, bodies, motion.domain_times)


def _link_bodies(robot: Robot, layer: Layer, solids: Mapping[str, list[Solid]], q: Matrix) -> Iterator[Body]:
    """Each link's `solids` at coordinates `q` (frames, n)."""
    links = [name for name in robot.description.links if solids.get(name)]
    frames, data = [robot.link_frame(name) for name in links], robot.model.createData()
    poses = np.empty((len(links), len(q), 7))
    for row, coordinates in enumerate(q):
        pin.framesForwardKinematics(robot.model, data, coordinates)
        for index, frame in enumerate(frames):
            poses[index, row] = pose(data.oMf[frame])
    return (Body(layer, solids[name], link_poses) for name, link_poses in zip(links, poses, strict=True))


def _holding_wearer(setup: Setup, support: Support, frames: Motion, measures: Measures) -> Iterator[Body]:
    """The wearer with arms that reach in place of the hanging ones, and what they hold."""
    model = model_for(setup.problem, setup.hardware)  # model.urdf does not say which shapes are arms
    poses = arm_poses(setup, frames, measures, support.chair.height)
    yield from _link_bodies(setup.robot, WEARER, wearer_solids(model, without=ARM_PARTS), frames.q)
    if hanging := [shape for shape in model.links[model.root].visuals if shape.part in ARM_PARTS]:
        yield from arm_bodies(Arms(setup.problem), poses, hanging)
    yield from support_bodies(setup, poses)


def _force_arrows(robot: Robot, frames: Motion, measures: Measures, metres_per_newton: float) -> Iterator[Body]:
    # A barely loaded foot's centre of pressure can lie anywhere.
    tails = measures.contact_positions.copy()
    cop = np.where(measures.cop_depth[..., None] > -robot.leg_length, measures.cop, np.nan)
    tails[:, :2, :2] = np.where(np.isfinite(cop), cop, tails[:, :2, :2])
    for contact, (label, colour, columns) in enumerate(zip(_FORCE_LABELS, colours.CONTACTS, LOAD_SLICES, strict=True)):
        scale = metres_per_newton * (_HAND_MAGNIFICATION if label == "Hands" else 1)
        vectors = scale * frames.loads[:, columns][:, :3]
        yield from arrow(label, colour, tails[:, contact], vectors, _ARROW_RADIUS * robot.leg_length)


def _centre_of_mass(robot: Robot, measures: Measures) -> Body:
    ball = Solid("sphere", (_CENTRE_OF_MASS_RADIUS * robot.leg_length,), placement(), colours.rgba(colours.INK))
    poses = np.array([pose(placement(point)) for point in measures.centre_of_mass])
    return Body(Layer("Centre of mass", colours.INK), [ball], poses)
