import json

import pytest
from scipy.stats import binomtest

import exo3d
from exo3d.cli.main import main
from exo3d.robustness.record import CaseRecord, Rate


def test_the_published_suite_has_the_papers_cases():
    families = [case.family for case in exo3d.load_suite("published").expanded()]
    counts = {family: families.count(family) for family in families}
    assert counts == {"nominal": 1, "wearer": 3, "chair": 7, "hands": 1, "spasticity": 3, "motor": 3}


def test_random_cases_are_seeded_and_more_of_them_keep_the_first():
    few, more = (exo3d.load_suite("extended", {"random.count": count}).expanded() for count in (3, 6))
    assert more[: len(few)] == few
    assert len({case.perturbation.mass for case in more[-6:]}) == 6
    assert exo3d.load_suite("extended", {"random.count": 3, "random.seed": 1}).expanded()[-1] != few[-1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('cases = [{name = "a", spasticty = 1}]', "Did you mean 'spasticity'"),
        ('cases = [{name = "a", chair = 55}]', "Did you mean 0.55"),
        ('cases = [{name = "a", each = {chiar = [0.5]}}]', "Did you mean 'chair'"),
        ('cases = [{name = "a"}, {name = "a"}]', "two cases named 'a'"),
        ('cases = [{name = "a", accept = ["fell"]}]', "Choose from: stood, seated"),
        ("random = {count = 1000000}", "from 0 to 10000"),
        ('description = "none"', "0 cases"),
    ],
)
def test_a_bad_suite_is_refused(tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(exo3d.InputError, match=message):
        exo3d.load_suite(tmp_path / "mine.toml").expanded()


@pytest.mark.parametrize("passed", [0, 7, 20])
def test_the_interval_is_wilsons(passed):
    cases = [CaseRecord(outcome="stood", passed=index < passed) for index in range(20)]
    assert Rate.of(cases, sampled=True).interval == pytest.approx(
        binomtest(passed, 20).proportion_ci(method="wilson"), abs=1e-6
    )


def test_the_command_stores_judges_replays_and_resumes(default_folder, copy_of, tmp_path, capsys, slow):
    folder, suite = copy_of(default_folder), tmp_path / "mine.toml"
    suite.write_text(
        'cases = [{name = "<b>no hands</b>", hand_strength = 0, accept = ["seated"]},'
        '{name = "shoved", push = [-900, 0, 0], push_at = 0.2},'
        '{name = "low chair", chair = 0.5}, {name = "bar stool", chair = 1.4}]'
    )
    command = ["suite", str(folder), "--suite", str(suite), "--workers", "2", "--controller", str(slow)]
    assert main(command) == 1
    assert "gave up, seated" in capsys.readouterr().out
    stored = (folder / "suite.json").read_text()
    hands, shoved, low = json.loads(stored)["cases"]
    assert (hands["outcome"], hands["passed"]) == ("seated", True)
    assert (shoved["passed"], shoved["criteria"]["pitch_acceleration"]["passed"]) == (False, False)
    assert (low["outcome"], low["passed"], low["replanned"], len(low["criteria"])) == ("stood", True, True, 8)
    assert "legs fit seats" in json.loads(stored)["skipped"]["bar stool"]
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;no hands" in page
    assert "<b>no hands" not in page
    assert page.count('<option value="case-') == 3

    written = {path: path.stat().st_mtime_ns for path in folder.glob("suite-cases/*/case.json")}
    assert main(command) == 1
    assert (folder / "suite.json").read_text() == stored
    assert {path: path.stat().st_mtime_ns for path in written} == written
    suite.write_text('replan = false\ncases = [{name = "low chair", chair = 0.5}]')
    assert main(command) == 1
    assert not any(path.exists() for path in written)

    exo3d.save_result(exo3d.open_result(default_folder), folder)
    assert not list(folder.glob("suite*"))
