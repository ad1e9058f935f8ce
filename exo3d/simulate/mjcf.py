"""A scene as a MuJoCo model: the links of model.urdf, box soles, and a small sphere on a box for the seat."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
import pinocchio as pin

from exo3d.model.contact import GRAVITY
from exo3d.model.description import Joint
from exo3d.model.robot import JOINTS, Robot
from exo3d.simulate.plant import MAX_STEP, SEAT_OVERHANG, Scene

_THICKNESS = 0.01  # m: half of a sole and of the seat
_SEAT_RADIUS = 0.003  # m; a larger sphere would roll as the trunk leans, which reads as slip
_LEAST_MASS, _LEAST_INERTIA = 1e-6, 1e-9  # MuJoCo refuses a moving body with none


def body_name(robot: Robot, link: str) -> str:
    """Users' names stay out of the model, so none can clash with MuJoCo's own or be read as markup."""
    return f"link{list(robot.description.links).index(link)}"


def joint_name(robot: Robot, joint: str) -> str:
    return f"joint{list(robot.description.joints).index(joint)}"


def mjcf_text(scene: Scene) -> str:
    """The model's XML. Only the soles touch the floor, and only the seat sphere touches the chair."""
    robot, chair = scene.robot, scene.support.chair
    root = Element("mujoco")
    SubElement(
        root,
        "compiler",
        angle="radian",
        inertiafromgeom="false",
        boundmass=f"{_LEAST_MASS}",
        boundinertia=f"{_LEAST_INERTIA}",
    )
    options = {
        "timestep": f"{MAX_STEP}",
        "gravity": f"0 0 {-GRAVITY}",
        "integrator": "implicitfast",
        "cone": "elliptic",
    }
    SubElement(SubElement(root, "option", options, impratio="10"), "flag", autoreset="disable")
    SubElement(SubElement(root, "default"), "geom", contype="0", conaffinity="0")
    world = SubElement(root, "worldbody")
    SubElement(world, "geom", name="floor", type="plane", size="0 0 1")
    reach = np.array([chair.depth, chair.width]) / 2 + SEAT_OVERHANG * robot.leg_length
    seat_centre = [*scene.support.chair_centre, chair.height - _THICKNESS - _SEAT_RADIUS]
    SubElement(
        world, "geom", name="chair", type="box", size=numbers_text([*reach, _THICKNESS]), pos=numbers_text(seat_centre)
    )

    bodies = {robot.description.root: _add_body(world, robot, robot.description.root)}
    SubElement(bodies[robot.description.root], "freejoint")
    for link in list(robot.description.placements())[1:]:
        joint = robot.description.chain(link)[-1]
        bodies[link] = _add_body(bodies[joint.parent], robot, link, joint)
    for side in ("left", "right"):
        size = numbers_text([robot.sole.length / 2, robot.sole.width / 2, _THICKNESS])
        SubElement(bodies[f"{side}_sole"], "geom", name=side, type="box", size=size, pos=f"0 0 {_THICKNESS}")
    # The sphere is centred on the seat point, and the box lowered by its radius, so that leaning does not move it.
    SubElement(bodies["seat"], "geom", name="seat", type="sphere", size=f"{_SEAT_RADIUS}")
    for name, (leader, multiplier, offset) in robot.geared.items():
        pair = {"joint1": joint_name(robot, name), "joint2": joint_name(robot, leader)}
        gear = {
            "polycoef": numbers_text([offset, multiplier, 0, 0, 0]),
            "solref": "0.002 1",
            "solimp": "0.9999 0.9999 0.001",
        }
        SubElement(SubElement(root, "equality"), "joint", pair | gear)
    for index in np.flatnonzero(robot.passive.side):  # a stop is a spring that is slack on one side
        slack = sorted(robot.passive.stop[index] - [0, robot.passive.side[index] * 2 * np.pi])
        stop = {"stiffness": numbers_text([robot.passive.stop_stiffness[index]]), "springlength": numbers_text(slack)}
        tendon = SubElement(SubElement(root, "tendon"), "fixed", stop)
        SubElement(tendon, "joint", joint=joint_name(robot, robot.joint_names[index]), coef="1")
    contacts = SubElement(root, "contact")
    for first, second, friction in (
        ("floor", "left", scene.floor.friction),
        ("floor", "right", scene.floor.friction),
        ("chair", "seat", chair.friction),
    ):
        SubElement(
            contacts,
            "pair",
            geom1=first,
            geom2=second,
            friction=numbers_text([friction, friction, 0, 0, 0]),
            solref="0.005 1",
        )
    return tostring(root, encoding="unicode")


def _add_body(parent: Element, robot: Robot, link: str, joint: Joint | None = None) -> Element:
    body = SubElement(parent, "body", name=body_name(robot, link))
    inertia = robot.description.links[link].inertia
    if inertia.mass > 0:
        moments, axes = np.linalg.eigh(inertia.inertia)
        axes[:, 2] *= np.linalg.det(axes)
        inertial = placed(pin.SE3(axes, inertia.lever))
        SubElement(
            body,
            "inertial",
            inertial,
            mass=numbers_text([inertia.mass]),
            diaginertia=numbers_text(np.maximum(moments, 0)),
        )
    else:  # MuJoCo would otherwise put this body's centre, where applied forces act, at twice its offset
        SubElement(body, "inertial", pos="0 0 0", mass="0", diaginertia="0 0 0")
    if joint is not None:
        body.attrib.update(placed(joint.placement))
    if joint is not None and joint.moves:
        numbers: dict[str, Iterable[float]] = {"axis": joint.axis}
        if not joint.mimic:
            index = robot.joint_names.index(joint.name)
            numbers |= {
                "stiffness": [robot.passive.spring[index]],
                "springref": [robot.passive.rest[index]],
                "range": [joint.lower, joint.upper],
                "damping": [joint.damping],
                "frictionloss": [joint.friction],
                "armature": [robot.model.armature[JOINTS][index]],
            }
        attributes = {key: numbers_text(values) for key, values in numbers.items()}
        SubElement(body, "joint", attributes, name=joint_name(robot, joint.name), solreflimit="0.005 1")
    return body


def placed(frame: pin.SE3) -> dict[str, str]:
    return {
        "pos": numbers_text(frame.translation),
        "quat": numbers_text(np.roll(pin.Quaternion(frame.rotation).coeffs(), 1)),
    }


def numbers_text(values: Iterable[float]) -> str:
    return " ".join(f"{value:.15g}" for value in values)
