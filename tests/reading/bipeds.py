"""Plain bipeds to edit in tests. They face +x with z up, and stand straight at zero."""

from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
import pinocchio as pin

from exo3d.model.description import Description, Joint, Link, Shape, placement
from exo3d.model.device import Hints
from exo3d.model.urdf_writer import urdf_text
from exo3d.reading.inference.biped import infer_hardware

X, Y, Z = np.eye(3)
SIDES = {"l": 1, "r": -1}
PLANAR = ("hip_pitch", "knee", "ankle_pitch")
SIX = ("hip_roll", "hip_yaw", "hip_pitch", "knee", "ankle_pitch", "ankle_roll")
# Each role's axis and range (rad).
HINGES = {
    "hip_roll": (X, -0.3, 0.3),
    "hip_yaw": (Z, -0.3, 0.3),
    "hip_pitch": (Y, -2.0, 0.3),
    "knee": (Y, 0.0, 2.1),
    "ankle_pitch": (Y, -0.6, 0.6),
    "ankle_roll": (X, -0.3, 0.3),
}


def body(mass, centre=(0, 0, 0)):
    return pin.Inertia(mass, np.array(centre, dtype=float), mass * np.diag([0.010, 0.011, 0.004]))


def hang(model, name, parent, position, axis=None, lower=-1.0, upper=1.0, inertia=None):
    """Add a link, and a joint of the same name: a hinge, or a fixed joint if there is no axis."""
    model.links[name] = Link(name, inertia or pin.Inertia.Zero())
    joint = Joint(name, "fixed", parent, name, placement(position))
    if axis is not None:
        joint = Joint(name, "revolute", parent, name, placement(position), axis, lower, upper, 150.0, 4.0)
    model.joints[name] = joint
    return joint


def add_legs(model, roles=PLANAR, thigh=0.42, shank=0.4, hip=0.15, sole=(0.28, 0.1), mass=1.0, prefix=""):
    """The underside of each foot is centred 0.06 m ahead of its ankle and 0.09 m below it."""
    bodies = {"hip_pitch": body(3 * mass, (0, 0, -thigh / 2)), "knee": body(2 * mass, (0, 0, -shank / 2))}
    for side, outward in SIDES.items():
        parent, after_knee = "trunk", roles[roles.index("knee") + 1]
        offsets = {roles[0]: outward * hip * Y, "knee": -thigh * Z, after_knee: -shank * Z}
        for role in roles:
            name = f"{prefix}{side}_{role}"
            inertia = bodies.get(role, body(0.5 * mass)).copy()
            hang(model, name, parent, offsets.get(role, np.zeros(3)), *HINGES[role], inertia)
            parent = name
        model.links[parent].visuals = [Shape("box", (*sole, 0.02), placement((0.06, 0, -0.08)))]


def biped(roles=PLANAR, **sizes):
    model = Description("biped", {"trunk": Link("trunk", body(20.0, (0, 0, 0.2)))}, {})
    add_legs(model, roles, **sizes)
    return model


def written(model, folder):
    (folder / "robot.urdf").write_text(urdf_text(model))
    return folder / "robot.urdf"


def written_as_mjcf(model, folder):
    def text(*values):
        return " ".join(f"{value:.17g}" for value in values)

    def pose(frame):
        x, y, z, w = pin.Quaternion(frame.rotation).coeffs()
        return {"pos": text(*frame.translation), "quat": text(w, x, y, z)}

    def add_body(parent, name, joint=None):
        body, inertia = SubElement(parent, "body", name=name), model.links[name].inertia
        if joint:
            body.attrib |= pose(joint.placement)
            ends = np.degrees([joint.lower, joint.upper])
            SubElement(body, "joint", name=joint.name, axis=text(*joint.axis), range=text(*ends))
            SubElement(motors, "motor", joint=joint.name, gear=text(joint.effort), ctrlrange="-1 1")
        else:
            SubElement(body, "freejoint")
        moments, axes = np.linalg.eigh(inertia.inertia)
        principal = pose(pin.SE3(axes * np.linalg.det(axes), inertia.lever))
        SubElement(body, "inertial", principal, mass=text(inertia.mass), diaginertia=text(*moments))
        for shape in model.links[name].visuals:
            SubElement(body, "geom", pose(shape.placement), type="box", size=text(*np.array(shape.size) / 2))
        for below in model.joints.values():
            if below.parent == name:
                add_body(body, below.child, below)

    root = Element("mujoco", model=model.name)
    world, motors = SubElement(root, "worldbody"), SubElement(root, "actuator")
    add_body(world, model.root)
    (folder / "robot.xml").write_bytes(tostring(root))
    return folder / "robot.xml"


def inferred(model, folder, **hints):
    return infer_hardware(written(model, folder), Hints(**hints)).device


def roles_of(device, side="l"):
    return {name: (joint.role, joint.sign) for name, joint in device.joints.items() if name.startswith(side)}
