"""Reading MJCF through MuJoCo's own compiler, and writing it as URDF.

A URDF joint sits at its link's origin, so each body's link has the body's axes and the origin of its last joint.
Joint positions are MuJoCo's own, whatever their `ref`.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import pinocchio as pin

from exo3d.base.errors import InputError
from exo3d.base.text import MEGABYTE
from exo3d.model.description import Description, Joint, Link, placement
from exo3d.model.urdf_writer import source_urdf_text
from exo3d.reading.formats.mjcf_compiling import Compiled, compile_mjcf, frame, library
from exo3d.reading.formats.mjcf_document import self_contained
from exo3d.reading.formats.mjcf_drives import add_actuators, add_couplings
from exo3d.reading.formats.mjcf_left_out import name_unread
from exo3d.reading.formats.mjcf_shapes import Geoms
from exo3d.reading.formats.notes import LeftOut, listed, store_notes
from exo3d.reading.formats.urdf import MAX_LINKS, MAX_URDF_BYTES, describe
from exo3d.reading.meshes import Mesh
from exo3d.reading.second_reader import POSES, Reading, compare
from exo3d.reading.xml_input import parse_robot_xml, xml_text

_FREE, _BALL, _SLIDE = 0, 1, 2  # MuJoCo's joint types; the fourth is the hinge


def mjcf_as_urdf(root: Element, path: Path) -> tuple[str, dict[str, Mesh]]:
    """The robot in an MJCF document as URDF text that holds its notes, and its meshes by their names in that text."""
    left_out = LeftOut()
    document = self_contained(root, path, left_out)
    compiled = compile_mjcf(document, path)
    geoms = Geoms(compiled, document, left_out)
    tree = _Tree(compiled, geoms, left_out)
    notes = add_actuators(compiled, tree.joints, left_out)
    held = add_couplings(compiled.model, tree.joints, left_out)
    name_unread(compiled, tree.joints, left_out)
    for name, position in held.items():
        joint = tree.description.joints[name]
        joint.placement, joint.kind = joint.child_placement(position), "fixed"
    if held:
        notes.append(f"Fixed, since an equality holds them still: {listed(held)}.")
    if balls := [parts[0].name.removesuffix("_x") for parts in tree.joints.values() if len(parts) == 3]:
        notes.append(f"Each ball joint is read as hinges about x, y and z, each with the whole range: {listed(balls)}.")

    robot = parse_robot_xml(source_urdf_text(tree.description), path)
    written, random = describe(robot, path)[0], np.random.default_rng(0)
    for _ in range(POSES):
        positions = {joint.name: random.uniform(-1, 1) for parts in tree.joints.values() for joint in parts}
        compare(written, tree.mujoco_reading(positions | held), "MuJoCo", path)
    store_notes(robot, [*notes, *left_out.notes()])
    if len((urdf := xml_text(robot)).encode()) > MAX_URDF_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_URDF_BYTES // MEGABYTE} MB as URDF. Remove some geoms.")
    return urdf, geoms.meshes


class _Tree:
    """The robot's bodies, joints and sites as a description. `joints` is by MuJoCo's index: a ball has three."""

    def __init__(self, compiled: Compiled, geoms: Geoms, left_out: LeftOut) -> None:
        self._model = model = compiled.model
        self.description = Description(compiled.spec.modelname or "robot", {}, {})
        self.joints: dict[int, list[Joint]] = {}
        self._links: dict[int, str] = {}
        self._sites: dict[int, str] = {}
        self._body_in_link: dict[int, pin.SE3] = {}
        self._written = {model.body(i).name for i in range(model.nbody)}
        self._written |= {model.joint(i).name for i in range(model.njnt)}
        self._driven = {actuator.target for actuator in compiled.spec.actuators}
        self._root, self._root_in_world = compiled.bodies[0], pin.SE3.Identity()
        for body in compiled.bodies:
            geoms.add(self._add_body(body, left_out), body, self._body_in_link[body])
        for site in range(model.nsite):
            body, name = int(model.site_bodyid[site]), model.site(site).name
            if body in self._links and name:
                if len(self.description.links) >= MAX_LINKS:
                    left_out.add(f"sites beyond the limit of {MAX_LINKS} links", name)
                    continue
                self._sites[site] = self._unused(name)
                placed = self._body_in_link[body] * frame(model.site_pos[site], model.site_quat[site])
                self.description.attach(self._sites[site], self._links[body], placed)

    def mujoco_reading(self, positions: dict[str, float]) -> Reading:
        """The robot at `positions`, by MuJoCo's own kinematics."""
        mujoco, model = library(), self._model
        data = mujoco.MjData(model)
        for index, parts in self.joints.items():
            values = np.array([positions[joint.name] for joint in parts])
            if len(parts) == 3:
                angles, values = values, np.zeros(4)
                mujoco.mju_euler2Quat(values, angles, "xyz")
            data.qpos[model.jnt_qposadr[index] :][: len(values)] = values
        mujoco.mj_kinematics(model, data)

        def seen(position: Any, rotation: Any) -> pin.SE3:
            return self._root_in_world.actInv(pin.SE3(rotation.reshape(3, 3), position))

        frames = {name: seen(data.site_xpos[site], data.site_xmat[site]) for site, name in self._sites.items()}
        bodies = []
        for body, name in self._links.items():
            frames[name] = seen(data.xpos[body], data.xmat[body]) * self._body_in_link[body].inverse()
            bodies.append(([name], seen(data.xipos[body], data.ximat[body]).act(self._principal_inertia(body))))
        return Reading(positions, frames, bodies)

    def _add_body(self, body: int, left_out: LeftOut) -> Link:
        model, description = self._model, self.description
        name = model.body(body).name or self._unused(f"body_{body}")
        placed = frame(model.body_pos[body], model.body_quat[body])
        indices = [i for i in np.flatnonzero(model.jnt_bodyid == body).tolist() if model.jnt_type[i] != _FREE]
        if body == self._root:
            indices = self._without_floating_base(indices, left_out)
            self._root_in_world = placement(placed.translation)
            placed = self._root_in_world.actInv(placed)
            parent = "world" if indices or not placed.isIdentity() else ""  # which keeps the way up
            if parent:
                description.links[parent] = Link(parent)
        else:
            above = int(model.body_parentid[body])
            parent, placed = self._links[above], self._body_in_link[above] * placed

        chain, anchor = [], np.zeros(3)
        for index in indices:
            self.joints[index] = self._joints_of(index)
            for joint in self.joints[index]:
                joint.placement = placed * placement(model.jnt_pos[index] - anchor)
                if model.jnt_type[index] != _BALL:
                    joint.placement = joint.child_placement(-float(model.qpos0[model.jnt_qposadr[index]]))
                placed, anchor = pin.SE3.Identity(), model.jnt_pos[index]
                chain.append(joint)
        if parent and not chain:
            chain.append(Joint(self._unused(f"{name}_mount"), "fixed", "", "", placed))
        for joint in chain:
            joint.parent, joint.child = parent, name if joint is chain[-1] else self._unused(f"{joint.name}_link")
            description.joints[joint.name], description.links[joint.child] = joint, Link(joint.child)
            parent = joint.child

        self._links[body], self._body_in_link[body] = name, placement(-anchor)
        centre = self._body_in_link[body] * frame(model.body_ipos[body], model.body_iquat[body])
        description.links[name] = Link(name, centre.act(self._principal_inertia(body)))
        return description.links[name]

    def _without_floating_base(self, indices: list[int], left_out: LeftOut) -> list[int]:
        """Slides between the root and the world, and the hinges among them, stand for a free joint unless driven."""
        names = [self._model.joint(index).name for index in indices]
        if _SLIDE not in self._model.jnt_type[indices] or self._driven & set(names):
            return indices
        left_out.add("the joints between the world and the robot, which is free to move", *names)
        return []

    def _joints_of(self, index: int) -> list[Joint]:
        model = self._model
        name, kind = model.joint(index).name or self._unused(f"joint_{index}"), model.jnt_type[index]
        limited, dof = model.jnt_limited[index], model.jnt_dofadr[index]
        lower, upper = model.jnt_range[index].tolist() if limited else (0.0, 0.0)
        axes = {name: np.array(model.jnt_axis[index])}
        if kind == _BALL:
            axes = {self._unused(f"{name}_{letter}"): axis for letter, axis in zip("xyz", np.eye(3), strict=True)}
            lower = -upper
        urdf_kind = "prismatic" if kind == _SLIDE else "revolute" if limited else "continuous"
        plain = Joint(name, urdf_kind, "", "", pin.SE3.Identity(), lower=lower, upper=upper)
        plain.damping, plain.friction = float(model.dof_damping[dof]), float(model.dof_frictionloss[dof])
        plain.armature = float(model.dof_armature[dof])
        return [replace(plain, name=part, axis=axis, caps=[]) for part, axis in axes.items()]

    def _principal_inertia(self, body: int) -> pin.Inertia:
        inertia = pin.Inertia(float(self._model.body_mass[body]), np.zeros(3), np.zeros((3, 3)))
        if inertia.mass:
            inertia.inertia = np.diag(self._model.body_inertia[body])
        return inertia

    def _unused(self, name: str) -> str:
        while name in self._written:
            name += "_"
        self._written.add(name := self.description.unused_name(name))
        return name
