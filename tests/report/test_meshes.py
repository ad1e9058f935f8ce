"""A robot's own meshes, from its URDF through a moved result folder to the page."""

import base64
import gzip
import json
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
import trimesh

import exo3d
from exo3d.base.bundled import data_folder
from exo3d.motion.setup import set_up
from exo3d.reading.hardware import load_hardware
from exo3d.reading.meshes import Mesh
from exo3d.report.scene.robot_solids import device_solids
from exo3d.report.scene.surface import packed_surface

BALL = trimesh.creation.icosphere(3, radius=0.2)


def setup_with_meshes(result, folder, pelvis_scale="1 1 1"):
    """The bundled device with a ball for its pelvis, and a missing mesh for each other shape."""
    folder.mkdir()
    BALL.export(folder / "ball.stl")
    urdf = re.sub(r"<(box|cylinder|sphere) [^>]*>", '<mesh filename="lost.stl"/>', result.setup.hardware.urdf)
    urdf = urdf.replace('"lost.stl"', f'"package://exo/ball.stl" scale="{pelvis_scale}"', 1)
    (folder / "atalante.urdf").write_text(urdf)
    return set_up(result.problem, load_hardware(folder / shutil.copy(data_folder("urdf") / "atalante.toml", folder)))


def test_a_moved_folder_keeps_and_draws_its_meshes(published_folder, tmp_path, visit):
    result = exo3d.open_result(published_folder)  # its chair is not solid, so the motion holds for any shapes
    setup = setup_with_meshes(result, tmp_path / "exo")
    exo3d.save_result(replace(result, setup=setup), tmp_path / "out")
    shutil.rmtree(tmp_path / "exo")
    folder = (tmp_path / "out").rename(tmp_path / "déplacé ici")

    (stored,) = re.findall(r'filename="(source/[^"]*)"', (folder / "model.urdf").read_text())
    assert (folder / stored).read_bytes() == BALL.export(file_type="stl")
    assert set_up(exo3d.load_problem(folder / "problem.toml")).hardware.files() == setup.hardware.files()
    with visit(exo3d.write_report(folder)) as page:
        assert page.get_by_text("Rods stand in").is_visible()
        assert page.get_by_text("1 of 2 meshes are missing").is_visible()
        playlist = json.loads(gzip.decompress(base64.b64decode(page.text_content("[data-packed=playlist]"))))
    (surface,) = [solid["surface"] for shape in playlist["shapes"] for solid in shape if solid["kind"] == "mesh"]
    assert len(surface["faces"]) == BALL.faces.size


def test_rods_span_the_links_whose_meshes_are_missing_or_absurdly_large(default_result, tmp_path):
    setup = setup_with_meshes(default_result, tmp_path / "exo", pelvis_scale="1000 1000 1000")
    solids = device_solids(setup.robot, setup.hardware.source.meshes)
    assert {solid.kind for solid in solids["pelvis"]} == {"cylinder"}
    knee = setup.robot.description.joints["left_sagittal_knee"]
    thigh = solids[knee.parent][0]
    assert thigh.placement.act(np.array([0, 0, thigh.size[1] / 2])) == pytest.approx(knee.placement.translation)


def test_a_simplified_surface_keeps_its_shape():
    surface = packed_surface(Mesh("ball.stl", BALL.export(file_type="stl")), 0.25)
    vertices = surface["corner"] + surface["step"] * np.reshape(surface["vertices"], (-1, 3))
    drawn = trimesh.Trimesh(vertices, np.cumsum(surface["faces"]).reshape(-1, 3))
    assert len(drawn.faces) <= len(BALL.faces) / 4
    assert drawn.volume == pytest.approx(4 / 3 * np.pi * 0.2**3, rel=0.05)
