"""Compiling MJCF with MuJoCo, whether or not its meshes are at hand.

Meshes are slow to compile and often missing, so each is first a stand-in. What differs between two compilations with
different stand-ins depends on a mesh, and only then are the real ones used.
"""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Vector
from exo3d.base.errors import InputError
from exo3d.reading.formats.mjcf_document import Document
from exo3d.reading.formats.notes import listed
from exo3d.reading.meshes import Mesh, find_meshes

_STAND_IN = np.array([[0, 0, 0], [0.1, 0, 0], [0, 0.2, 0], [0, 0, 0.3]])
_STAND_IN_FACES = np.array([[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])


@dataclass(frozen=True)
class Compiled:
    """MuJoCo's model, and its specification as written.

    `bodies` are the robot's, root first. `meshes` are those found, by their path as written. `unsized` are the geoms
    that are fitted to a missing mesh.
    """

    model: Any
    spec: Any
    bodies: list[int]
    meshes: dict[str, Mesh]
    unsized: set[int]


def library() -> Any:
    """MuJoCo, imported only once an MJCF file is read: a controller loads without it."""
    import mujoco

    return mujoco


def frame(position: Vector, quaternion_wxyz: Vector) -> pin.SE3:
    return pin.SE3(pin.Quaternion(*map(float, quaternion_wxyz)).normalized().matrix(), np.array(position, dtype=float))


def compile_mjcf(document: Document, path: Path) -> Compiled:
    meshes = find_meshes(list(document.places), path, document.places.__getitem__)
    for real in ({}, meshes):
        (model, spec), (other, _) = (_compile(document, real, size, path) for size in (1.0, 1.5))
        bodies = _robot_bodies(model, path)
        unweighed = [body for body in bodies if not _same_inertia(model, other, body)]
        unsized = {
            geom
            for geom in range(model.ngeom)
            if model.geom_type[geom] != library().mjtGeom.mjGEOM_MESH.value
            and (model.geom_size[geom] != other.geom_size[geom]).any()
        }
        if not meshes or not (unweighed or unsized):
            break
    if unweighed:
        used = [
            model.mesh(mesh).name
            for mesh, body in zip(model.geom_dataid, model.geom_bodyid, strict=True)
            if mesh >= 0 and body in unweighed
        ]
        files = [document.mesh_files[name] for name in used if name in document.mesh_files] or list(document.places)
        raise InputError(
            f"{path}: the mass of {listed(model.body(body).name or f'body {body}' for body in unweighed)} comes from "
            "meshes that are missing, damaged or not STL or OBJ: "
            f"{listed(file for file in files if not (file in meshes and meshes[file].triangles))}. "
            "Put them in place, or give those bodies an <inertial>."
        )
    return Compiled(model, spec, bodies, meshes, unsized)


def _compile(document: Document, real: dict[str, Mesh], stand_in_size: float, path: Path) -> tuple[Any, Any]:
    mujoco = library()
    handler = mujoco.get_mju_user_warning()
    mujoco.set_mju_user_warning(lambda _: None)  # it would print them, and write a log into the working folder
    try:
        with warnings.catch_warnings(action="ignore"):
            spec = mujoco.MjSpec.from_string(document.text)
            scales = []
            for mesh in (mesh for mesh in spec.meshes if mesh.name in document.mesh_files):
                found = real.get(document.mesh_files[mesh.name])
                if not (triangles := found and found.triangles):
                    scales.append((mesh, np.array(mesh.scale)))
                    triangles, mesh.scale = (_STAND_IN * stand_in_size, _STAND_IN_FACES), np.ones(3)
                mesh.uservert, mesh.userface = (array.ravel().tolist() for array in triangles)
            model = spec.compile()
            for mesh, scale in scales:
                mesh.scale = scale
            return model, spec
    except Exception as error:  # its errors have no common type
        # Its line numbers are those of the joined document.
        reason = " ".join(re.sub(r",? ?\(?line:? \d+\)?|^(XML )?Error:", "", str(error)).split())[:400]
        raise InputError(f"{path}: MuJoCo cannot compile it: {reason.rstrip('.')}. Correct that element.") from None
    finally:
        mujoco.set_mju_user_warning(handler)


def _robot_bodies(model: Any, path: Path) -> list[int]:
    """The tree with the most joints."""
    if model.nbody < 2:
        raise InputError(f"{path} has no <body> in its <worldbody>. Give the file that holds or includes the robot.")
    joints = np.bincount(model.body_rootid[model.jnt_bodyid], minlength=model.nbody)
    return np.flatnonzero(model.body_rootid == 1 + joints[1:].argmax()).tolist()


def _same_inertia(model: Any, other: Any, body: int) -> bool:
    return all(
        np.allclose(getattr(model, field)[body], getattr(other, field)[body], atol=0, equal_nan=True)
        for field in ("body_mass", "body_ipos", "body_inertia")
    )
