"""What docs/architecture.md says is one file or one class, is."""

import shutil

import pytest

import exo3d
from exo3d.base import bundled
from exo3d.exporting import FORMATS
from exo3d.exporting.request import Format

MOTION = """
extends = "chair-to-stand"
name = "lean"

[[domains]]
name = "leaning"
contacts = ["feet", "seat"]
guard = "rest"
duration = [1.0, 3.0]
intervals = 12
constraints = [{ name = "pitch", at = "start", min = 0, max = 0 }, { name = "pitch", at = "end", min = 20 }]
"""


@pytest.fixture
def data(tmp_path, monkeypatch):
    """A copy of the bundled data, in its place."""
    for folder in ("problems", "urdf"):
        shutil.copytree(bundled.data_folder(folder), tmp_path / "_data" / folder)
    monkeypatch.setattr(bundled, "_PACKAGE", tmp_path)
    return tmp_path / "_data"


def test_a_chair_and_a_support_are_one_file_each(data):
    (data / "problems/chairs/bench.toml").write_text("height = 0.55\ndepth = 0.45\nwidth = 1.2\nbackrest = 0")
    (data / "problems/supports/table.toml").write_text('on = "rail"\nheight = 0.8\nahead = [0.35, 0.7]\npulls = true')
    result = exo3d.solve(exo3d.load_problem(settings={"chair": "bench", "support": "table"}), explain=False)
    assert result.verification.passed
    assert result.verification.measures.contact_positions[0, 2, 2] == pytest.approx(0.55)
    assert [anchor[2] for anchor in result.setup.placed.anchors] == pytest.approx([0.8, 0.8])


def test_a_device_is_one_file_beside_its_urdf(data):
    text = (data / "urdf/atalante.toml").read_text(encoding="utf-8")
    (data / "urdf/long-soles.toml").write_text(text.replace("[soles]\nlength = ", "[soles]\nlength = 0.36 # "), "utf-8")
    result = exo3d.solve(exo3d.load_problem(settings={"robot.device": "long-soles"}), explain=False)
    assert result.verification.passed
    assert result.robot.sole.length == 0.36


def test_a_motion_is_one_file(data):
    (data / "problems/lean.toml").write_text(MOTION)
    result = exo3d.solve("lean", explain=False)
    assert result.verification.passed
    assert result.motion.q[[0, -1], 4] == pytest.approx([0, 0.349], abs=0.1)


def test_a_constraint_is_one_object(default_result):
    most = default_result.motion.q[:, 4].max() - 0.05
    lean = exo3d.Constraint("lean", lambda node: node.pitch, upper=most, unit="rad")
    assert exo3d.solve(constraints=[lean], explain=False).motion.q[:, 4].max() == pytest.approx(most, abs=2e-3)


class Times(Format):
    def files(self, request):
        return {request.path.name: "\n".join(map(str, request.rows.t))}


def test_an_export_format_is_one_class_and_one_line(default_result, tmp_path, monkeypatch):
    monkeypatch.setitem(FORMATS, "times", f"{__name__}:Times")
    (written,) = exo3d.export(default_result, "times", tmp_path / "times.txt", rate=2)
    assert written.read_text().split()[:3] == ["0.0", "0.5", "1.0"]
