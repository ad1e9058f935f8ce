"""No name or reason starts a formula in any CSV file, whatever a spreadsheet splits it on."""

import csv
import io
import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import exo3d
from exo3d.cli.main import main
from exo3d.motion.table import motion_csv, read_motion
from exo3d.planar.settings import Settings
from exo3d.robustness.sweep_results import Trial

NAME = 'k;=BAD(),=BAD()\t=BAD();+BAD();@BAD(); -BAD();"=BAD()'
DOMAIN = "rise,+BAD(), -BAD()"


def formulas(text):
    """The cells that a spreadsheet would run, by any separator."""
    assert "BAD" in text
    rows = [row for mark in ",;\t" for row in csv.reader(io.StringIO(text), delimiter=mark)]
    return [cell for row in rows for cell in row if re.match(r"\s*[-=+@]BAD", cell)]


def test_a_robot_with_such_a_joint_solves_runs_verifies_and_views(tmp_path):
    bundled = Path(__file__).parents[1] / "urdf"
    urdf, device = ((bundled / f"atalante.{kind}").read_text() for kind in ("urdf", "toml"))
    name = NAME.replace("\t", ";")  # a URDF's names must be printable
    in_xml = name.replace('"', "&quot;")
    (tmp_path / "atalante.urdf").write_text(urdf.replace('joint name="left_sagittal_knee"', f'joint name="{in_xml}"'))
    (tmp_path / "device.toml").write_text(re.sub(r"(?m)^left_sagittal_knee\b", lambda _: json.dumps(name), device))
    result = exo3d.solve(exo3d.load_problem(settings={"robot.device": str(tmp_path / "device.toml")}))
    out = tmp_path / "out"
    exo3d.save_result(result, out)
    run = exo3d.save_run(exo3d.run_simulation(result), out)
    assert [formulas(path.read_text()) for path in (out / "motion.csv", run / "run.csv")] == [[], []]
    assert main(["verify", str(out)]) == 0
    assert name in exo3d.open_result(out).motion.joint_names
    exo3d.write_report(out)
    assert "BAD()" in (out / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("marked", [True, False], ids=["marked", "as version 0.1.0 wrote it"])
def test_such_names_read_back(default_result, tmp_path, marked):
    plain = default_result.motion
    names = (NAME, "a;=BAD", "a;'=BAD", "b\n=BAD", *plain.joint_names[4:])
    motion = replace(plain, joint_names=names, domain=(DOMAIN,) * len(plain.t))
    text = motion_csv(motion)
    if not marked:
        header, *rows = csv.reader(motion_csv(plain).splitlines())
        renamed = dict(zip(plain.joint_names, names, strict=True))
        file = io.StringIO()
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(column[:2] + renamed.get(column[2:], column[2:]) for column in header)
        writer.writerows([t, DOMAIN, *numbers] for t, _, *numbers in rows)
        text = file.getvalue()
    assert bool(formulas(text)) != marked
    (tmp_path / "motion.csv").write_text(text)
    read, extra = read_motion(tmp_path / "motion.csv", names)
    assert (set(read.domain), extra) == ({DOMAIN}, {})
    np.testing.assert_allclose(read.u, motion.u, atol=1e-6)


def test_a_sweeps_table_holds_no_formula(tmp_path):
    trial = Trial(70, 1.7, 0.5, "failed", peak_torque_joint=NAME, reason=f"=BAD() at\n{NAME}")
    assert not formulas(exo3d.Sweep(tmp_path, exo3d.load_problem(), (trial,), (), None, None).as_csv())


def test_a_studys_table_holds_no_formula(tmp_path):
    exo3d.save_study(exo3d.Study("tune", Settings(), "Done.", {}, {"pool": {NAME: [NAME, DOMAIN]}}), tmp_path)
    assert not formulas((tmp_path / "pool.csv").read_text())
