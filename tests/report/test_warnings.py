"""Pages of motions that must not be taken as good, and of names that must not be taken as markup."""

import csv
import html
import json

import pytest

import exo3d
from exo3d.motion.folder import StaleMotionWarning

MARKUP = "</script><img src=x onerror=alert(1)><b>&amp;{{7*7}}"


def edit_motion(folder, edit):
    with (folder / "motion.csv").open(newline="") as file:
        rows = list(csv.reader(file))
    edit(rows)
    with (folder / "motion.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)


def spoil_a_torque(rows):
    rows[len(rows) // 2][rows[0].index("u_left_sagittal_knee")] = "900"


def name_things_with_markup(folder):
    """Rename the problem, the robot and a joint. A domain's name cannot hold markup."""

    def rename(rows):
        rows[:] = [[cell.replace("left_sagittal_knee", f"knee{MARKUP}") for cell in row] for row in rows]

    def replace(name, old, new):
        text = (folder / name).read_text(encoding="utf-8")
        assert old in text
        (folder / name).write_text(text.replace(old, new), encoding="utf-8")

    edit_motion(folder, rename)
    replace("problem.toml", '"chair-to-stand"', f'"problem{MARKUP}"')
    replace("outputs.json", "left_sagittal_knee", f"knee{MARKUP}")
    replace("source/device.toml", "left_sagittal_knee", f'"knee{MARKUP}"')
    for urdf in ("model.urdf", "source/robot.urdf"):
        replace(urdf, '"left_sagittal_knee"', f'"knee{html.escape(MARKUP)}"')
        replace(urdf, '<robot name="atalante"', f'<robot name="robot{html.escape(MARKUP)}"')


def test_a_failed_motion_is_shown_as_failed_and_its_names_stay_text(visit, default_folder, copy_of):
    folder = copy_of(default_folder)
    edit_motion(folder, spoil_a_torque)  # summary.json still says that the checks passed
    name_things_with_markup(folder)
    with visit(exo3d.write_report(folder)) as page:
        assert "Do not use this motion" in page.inner_text(".verdict.failed strong")
        assert "Do not use this motion" in page.inner_text(".player .flag.failed")
        failed = page.locator("tr.failed td:first-child").all_inner_texts()
        assert {"equations of motion", "torque"} <= set(failed)

        assert page.inner_text("h1") == f"problem{MARKUP}"
        assert f"robot{MARKUP}" in page.inner_text(".subtitle")
        assert f"knee{MARKUP}" in page.text_content(".verdict")
        assert f"knee{MARKUP}" in page.locator(".legendtext").all_text_contents()
        assert page.locator("img").count() == 0


def test_a_published_motion_warns_that_it_needs_fixed_feet(visit, published_folder, copy_of):
    folder = copy_of(published_folder)
    outside = -100 * json.loads((folder / "summary.json").read_text())["cop_margin"]
    with visit(exo3d.write_report(folder)) as page:
        for place in (".verdict.warning", ".player .flag.warning"):
            assert f"leaves the sole by up to {outside:.1f} cm" in page.inner_text(place)
            assert "only with the feet fixed" in page.inner_text(place)
        stage, flag = (page.locator(part).bounding_box() for part in (".stage", ".flag"))
        assert flag["y"] >= stage["y"] + stage["height"] - 1, "the warning hides the feet"


def test_an_older_motion_says_that_a_later_solve_failed(default_folder, copy_of):
    folder = copy_of(default_folder)
    (folder / "failed").mkdir()
    (folder / "failed/summary.json").write_text('{"status": "infeasible"}')
    with pytest.warns(StaleMotionWarning):
        text = exo3d.write_report(folder).read_text(encoding="utf-8")
    assert 'class="verdict warning"' in text
    assert "This page shows the older motion" in text
