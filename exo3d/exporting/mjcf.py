"""The simulated scene as one MJCF file: with the robot's own names, its shapes, motors, and the first pose."""

from xml.etree.ElementTree import Element, SubElement, fromstring, indent, tostring

import mujoco
import numpy as np

from exo3d.exporting.request import Format, Request
from exo3d.model.description import Shape
from exo3d.motion.result import Result
from exo3d.simulate.mjcf import body_name, joint_name, mjcf_text, numbers_text, placed
from exo3d.simulate.mujoco_plant import MujocoPlant
from exo3d.simulate.plant import Scene

_GREY, _CHAIR = (0.75, 0.77, 0.8, 1.0), "0.66 0.55 0.43 1"
_PANEL = 0.04  # m, the thickness that a backrest is drawn with


class MujocoScene(Format):
    def files(self, request: Request) -> dict[str, str]:
        return {request.path.name: _scene_text(request.result)}


def _scene_text(result: Result) -> str:
    """As in the MuJoCo plant, only the soles and the seat point touch anything."""
    scene, robot = Scene.as_planned(result), result.robot
    root = fromstring(mjcf_text(scene))
    root.set("model", robot.description.name)
    links = {body_name(robot, name): link for name, link in robot.description.links.items()}
    assets = SubElement(root, "asset")
    for body in list(root.iter("body")):
        link = links[body.attrib["name"]]
        body.set("name", "world link" if link.name == "world" else link.name)
        for shape in link.visuals:
            _draw(body, shape, result, assets)
    joints = {joint_name(robot, name): name for name in robot.description.joints}
    for element in root.iter("joint"):
        element.attrib.update(
            {key: joints[element.attrib[key]] for key in ("name", "joint", "joint1", "joint2") if key in element.attrib}
        )
    _draw_chair(next(root.iter("worldbody")), result)

    motors = SubElement(root, "actuator")
    for name, most in zip(robot.joint_names, robot.max_torque, strict=True):
        if most:
            SubElement(motors, "motor", name=name, joint=name, ctrlrange=numbers_text([-most, most]))
    first = {"qpos": numbers_text(MujocoPlant(scene).data.qpos), "ctrl": numbers_text(result.motion.u[0, robot.driven])}
    SubElement(SubElement(root, "keyframe"), "key", first, name="start")
    indent(root)
    mujoco.MjModel.from_xml_string(text := tostring(root, encoding="unicode"))  # never hand over what does not load
    return text + "\n"


def _draw(body: Element, shape: Shape, result: Result, assets: Element) -> None:
    look = placed(shape.placement) | {"type": shape.kind, "rgba": numbers_text(shape.rgba or _GREY), "group": "1"}
    if shape.kind != "mesh":
        halves = np.array(shape.size) / ([2, 2, 2] if shape.kind == "box" else [1, 2][: len(shape.size)])
        SubElement(body, "geom", look, size=numbers_text(np.maximum(halves, 1e-5)))
    elif (mesh := result.setup.hardware.source.meshes.get(shape.filename)) and mesh.triangles:
        corners, faces = mesh.triangles
        if np.linalg.matrix_rank(corners - corners[0], tol=1e-6 * np.ptp(corners)) == 3:  # MuJoCo refuses a flat one
            name, vertices = f"mesh{len(assets)}", " ".join(f"{value:.6g}" for value in (corners * shape.size).ravel())
            SubElement(
                assets, "mesh", name=name, vertex=vertices, face=" ".join(map(str, faces.ravel())), inertia="shell"
            )
            SubElement(body, "geom", look, mesh=name)


def _draw_chair(world: Element, result: Result) -> None:
    support = result.verification.support
    chair, back = support.chair, support.chair_front - support.chair.depth
    side = chair.armrests.spacing / 2 + chair.armrests.width if chair.armrests else chair.width / 2
    for box in support.chair_boxes:
        low = np.maximum(box.low, [back - _PANEL * (box.name == "backrest"), -side, 0])
        high = np.minimum(box.high, [np.inf, side, np.inf])
        size, middle = numbers_text((high - low) / 2), numbers_text((high + low) / 2)
        SubElement(world, "geom", name=f"chair {box.name}", type="box", size=size, pos=middle, rgba=_CHAIR, group="1")
    SubElement(world, "light", pos="1 -1 3", dir="-1 1 -3")
