import json
import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

import exo3d
from exo3d.cli.app import dispatch
from exo3d.planar.analysis.gain import GainMetric
from exo3d.planar.analysis.gramian import gramians, induced_gains
from exo3d.planar.control.lqr import design_lqr
from exo3d.planar.model.reference import Reference
from exo3d.planar.settings import load_planar


@pytest.mark.parametrize("pole", [-1.0, 2.0, 1e3])
def test_a_first_order_system_has_its_known_gain(pole):
    found = gramians(np.linspace(0, 1, 251), np.full((250, 1, 1), -pole), np.array([[2.0]]))
    exact = 3 * 2 * math.sqrt((1 - math.exp(-2 * pole)) / (2 * pole))
    assert induced_gains(np.array([[[3.0]]]), found[-1:]) == pytest.approx([exact], rel=1e-5)


def test_the_gain_agrees_with_an_adaptive_solution_of_the_adjoint():
    settings = load_planar()
    reference, pole = Reference(settings), 100 * np.pi
    controller = design_lqr(reference, settings.lqr_weights("star"))
    t, model = controller.stage_times, reference.linearised(controller.stage_times)
    spread = pole * np.repeat([0.1, 0.01], 6)
    top = CubicSpline(t, np.concatenate([model.a - model.b @ controller.gains, model.b_parameters * spread], axis=2))
    end = reference.linearised([2.0])

    def rate(back, flat):
        adjoint = flat[:108].reshape(6, 18)
        change = adjoint[:, :6] @ top(2 - back)
        change[:, 6:] -= pole * adjoint[:, 6:]
        return np.r_[change.ravel(), (adjoint[:, 6:] @ adjoint[:, 6:].T).ravel()]

    output = np.diag([1, 1, 1, 10, 10, 10]) @ np.hstack([end.c[0], end.d_parameters[0] * spread])
    solved = solve_ivp(rate, (0, 2), np.r_[output.ravel(), np.zeros(36)], rtol=1e-7, atol=1e-9)
    exact = np.linalg.norm(solved.y[108:, -1].reshape(6, 6), 2) ** 0.5
    assert GainMetric(settings, reference).gains(controller, np.array([2.0]))[0, 0] == pytest.approx(exact, rel=1e-3)


def test_the_command_reports_both_readings_and_its_settings_repeat_it(tmp_path):
    dispatch(["planar", "gain", "-o", str(tmp_path)])
    summary = json.loads((tmp_path / "summary.json").read_text())
    again = exo3d.run_study("gain", tmp_path / "settings.toml").summary
    for name, printed, published in (("sts1", 0.3147, 0.1571), ("sts2", 0.2817, 0.1553)):
        assert summary[name]["j_rp"] == pytest.approx(printed, rel=0.01)
        assert summary[name]["j_rp_identity"] == pytest.approx(published, rel=0.003)
        assert again[name]["j_rp"] == summary[name]["j_rp"]


def test_a_movement_out_of_reach_fails_and_the_other_is_scored(tmp_path):
    with pytest.raises(exo3d.Exo3dError, match="sts1 has no score"):
        dispatch(["planar", "gain", "-o", str(tmp_path), "--set", "movements.sts1.final_com=[0, 1.5]"])
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["passed"], summary["sts1"]["j_rp"], summary["tables"]) == (False, None, ["sts2.csv"])


def test_a_candidate_that_diverges_scores_infinity():
    settings = load_planar(settings={"weights.star.r": [1e-12] * 4})
    assert GainMetric(settings, Reference(settings))(settings.lqr_weights("star")).j_rp == math.inf


@pytest.mark.parametrize(
    ("name", "overrides", "cause"), [("gian", {}, "gain"), ("gain", {"gain.middle_time": 4}, "within the movement")]
)
def test_bad_input_is_named(name, overrides, cause):
    with pytest.raises(exo3d.InputError, match=cause):
        exo3d.run_study(name, None, overrides)
