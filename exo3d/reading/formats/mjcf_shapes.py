"""An MJCF body's geoms as shapes."""

import numpy as np
import pinocchio as pin

from exo3d.model.description import Link, Shape
from exo3d.reading.formats.mjcf_compiling import Compiled, frame, library
from exo3d.reading.formats.mjcf_document import Document
from exo3d.reading.formats.notes import LeftOut
from exo3d.reading.meshes import Mesh, mesh_of

_HIDDEN_GROUP = 3  # and above, in MuJoCo's viewer
_UNPAINTED = (0.5, 0.5, 0.5, 1.0)


class Geoms:
    """Adds geoms to links. `meshes` gathers those that the shapes name."""

    def __init__(self, compiled: Compiled, document: Document, left_out: LeftOut) -> None:
        self._compiled, self._document, self._left_out = compiled, document, left_out
        self.meshes: dict[str, Mesh] = {}

    def add(self, link: Link, body: int, body_in_link: pin.SE3) -> None:
        model = self._compiled.model
        for geom in np.flatnonzero(model.geom_bodyid == body).tolist():
            placed = body_in_link * frame(model.geom_pos[geom], model.geom_quat[geom])
            if (shape := self._shape(geom, placed, link.name)) is None:
                continue
            name, rgba = model.geom(geom).name, model.geom_rgba[geom]
            collides = model.geom_contype[geom] or model.geom_conaffinity[geom]
            if collides := collides or (name and name in self._document.paired_geoms):
                link.collisions.append(Shape(shape.kind, shape.size, shape.placement, filename=shape.filename))
            if model.geom_matid[geom] >= 0 and tuple(rgba) == _UNPAINTED:
                rgba = model.mat_rgba[model.geom_matid[geom]]
            if rgba[3] > 0 and (model.geom_group[geom] < _HIDDEN_GROUP or not collides):
                shape.rgba = tuple(round(float(part), 4) for part in rgba)
                link.visuals.append(shape)

    def _shape(self, geom: int, placed: pin.SE3, link: str) -> Shape | None:
        model = self._compiled.model
        kind = library().mjtGeom(model.geom_type[geom]).name.removeprefix("mjGEOM_").lower()
        x, y, z = model.geom_size[geom].tolist()
        if geom in self._compiled.unsized:
            self._left_out.add("geoms that are fitted to a missing mesh", link)
        elif kind == "box":
            return Shape("box", (2 * x, 2 * y, 2 * z), placed)
        elif kind == "sphere":
            return Shape("sphere", (x,), placed)
        elif kind in ("cylinder", "capsule"):
            return Shape(kind, (x, 2 * y), placed)
        elif kind == "ellipsoid":
            import trimesh

            ball = trimesh.creation.icosphere(2)
            return self._made(mesh_of("ball", np.array(ball.vertices), np.array(ball.faces)), (x, y, z), placed)
        elif kind == "mesh":
            return self._mesh(int(model.geom_dataid[geom]), placed)
        else:
            self._left_out.add(f"geoms of the type {kind}", link)
        return None

    def _mesh(self, index: int, placed: pin.SE3) -> Shape:
        model = self._compiled.model
        name = model.mesh(index).name
        if (file := self._document.mesh_files.get(name)) is None:
            vertices = model.mesh_vert[model.mesh_vertadr[index] :][: model.mesh_vertnum[index]]
            faces = model.mesh_face[model.mesh_faceadr[index] :][: model.mesh_facenum[index]]
            return self._made(mesh_of(name, vertices, faces), (1, 1, 1), placed)
        # The compiler moves a mesh to its own centre and axes, and its geoms to match. The file is as it was.
        placed = placed * frame(model.mesh_pos[index], model.mesh_quat[index]).inverse()
        written, found = self._compiled.spec.mesh(name), self._compiled.meshes.get(file)
        scale, reference = tuple(map(float, written.scale)), frame(written.refpos, written.refquat)
        if found and not reference.isIdentity() and found.triangles:
            vertices, faces = found.triangles
            return self._made(
                mesh_of(name, (vertices - reference.translation) @ reference.rotation, faces), scale, placed
            )
        return self._made(found, scale, placed) if found else Shape("mesh", scale, placed, filename=file)

    def _made(self, mesh: Mesh, scale: tuple[float, ...], placed: pin.SE3) -> Shape:
        self.meshes[mesh.stored_path] = mesh
        return Shape("mesh", scale, placed, filename=mesh.stored_path)
