"""OpenSim's coordinates and external loads. Its world has x forward, y up and z to the right."""

import re
from pathlib import PurePath
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
from scipy.spatial.transform import Rotation

from exo3d.base.arrays import Matrix, Vector
from exo3d.exporting.request import Format, Request
from exo3d.model.contact import LOAD_SLICES
from exo3d.model.robot import JOINTS
from exo3d.motion.motion import Motion
from exo3d.motion.result import Result
from exo3d.reading.tables.columns import OPENSIM

_Y_UP = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])
_LOADS = {
    "ground_l": "calcn_l",
    "ground_r": "calcn_r",
    "seat": "pelvis",
    "hands": "torso",
}  # and the bodies they act on


class OpenSim(Format):
    def files(self, request: Request) -> dict[str, str]:
        path = request.path
        stem = path.stem if path.suffix else f"{path.name}/{path.name}"
        return _opensim_files(request.result, request.rows, stem, path.suffix or ".mot")


def _opensim_files(result: Result, rows: Motion, stem: str, suffix: str) -> dict[str, str]:
    loads = f"{stem}_loads.mot"
    return {
        f"{stem}{suffix}": _storage("Coordinates", rows.t, _coordinates(result, rows), True),
        loads: _storage("External loads", rows.t, _loads(result, rows), False),
        f"{stem}_loads.xml": _external_loads(PurePath(loads).name),
    }


def _coordinates(result: Result, rows: Motion) -> dict[str, Vector]:
    """The pelvis, the device's own joints, and the same angles as the usual models of a person name them."""
    robot, turns = result.robot, Rotation.from_euler("ZYX", rows.q[:, 3:6]).as_matrix()
    angles = Rotation.from_matrix(_Y_UP @ turns @ _Y_UP.T).as_euler("ZXY", degrees=True)
    names = ("tilt", "list", "rotation", "tx", "ty", "tz")
    found = dict(zip((f"pelvis_{name}" for name in names), np.hstack([angles, rows.q[:, :3] @ _Y_UP.T]).T, strict=True))
    for name, (role, sign) in OPENSIM.items():
        sides = [side for side, leg in zip("lr", robot.legs, strict=True) if role in leg.roles]
        found |= dict(
            zip((f"{name}_{side}" for side in sides), sign * np.degrees(robot.anatomical(rows.q, role)).T, strict=True)
        )
    return found | dict(
        zip((re.sub(r"\s", "_", name) for name in rows.joint_names), np.degrees(rows.q[:, JOINTS]).T, strict=True)
    )


def _loads(result: Result, rows: Motion) -> dict[str, Vector]:
    """Each force, its point and its torque. A foot's point is its centre of pressure."""
    places = np.array([[frame.translation for frame in result.robot.contact_placements(q)] for q in rows.q])
    found: dict[str, Vector] = {}
    for index, (name, columns) in enumerate(zip(_LOADS, LOAD_SLICES, strict=True)):
        force, moment = rows.loads[:, columns][:, :3], np.pad(rows.loads[:, columns], ((0, 0), (0, 3)))[:, 3:6]
        shift = np.cross([0, 0, 1], moment) / np.maximum(force[:, 2:], 1.0)
        parts: dict[str, Matrix] = {
            "force_v": force,
            "force_p": places[:, index] + shift,
            "torque_": moment - np.cross(shift, force),
        }
        for part, values in parts.items():
            found |= dict(zip((f"{name}_{part}{axis}" for axis in "xyz"), _Y_UP @ values.T, strict=True))
    return found


def _storage(title: str, t: Vector, columns: dict[str, Vector], in_degrees: bool) -> str:
    values = np.column_stack([t, *columns.values()]).round(9) + 0.0
    header = [
        title,
        "version=1",
        f"nRows={len(t)}",
        f"nColumns={values.shape[1]}",
        f"inDegrees={'yes' if in_degrees else 'no'}",
    ]
    rows = ("\t".join(f"{value:.9g}" for value in row) for row in values.tolist())
    return "\n".join([*header, "endheader", "\t".join(["time", *columns]), *rows]) + "\n"


def _external_loads(data_file: str) -> str:
    document = Element("OpenSimDocument", Version="40000")
    loads = SubElement(document, "ExternalLoads", name="loads")
    objects = SubElement(loads, "objects")
    for name, body in _LOADS.items():
        force = SubElement(objects, "ExternalForce", name=name)
        for key, value in {
            "applied_to_body": body,
            "force_expressed_in_body": "ground",
            "point_expressed_in_body": "ground",
            "force_identifier": f"{name}_force_v",
            "point_identifier": f"{name}_force_p",
            "torque_identifier": f"{name}_torque_",
        }.items():
            SubElement(force, key).text = value
    SubElement(loads, "datafile").text = data_file
    indent(document)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(document, encoding="unicode")}\n'
