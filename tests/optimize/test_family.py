import subprocess
import sys

import pytest

import exo3d
from exo3d.optimize import kernel

CHANGES = {"wearer.mass": 83, "chair.height": 0.55}


def test_another_wearer_and_chair_build_no_kernel_and_give_a_fresh_process_motion(monkeypatch, tmp_path):
    problem = exo3d.solve().problem
    with monkeypatch.context() as patch:
        patch.setattr(kernel.Kernel, "__init__", lambda *_: pytest.fail("a kernel was built"))
        reused = exo3d.solve(exo3d.load_problem(problem.name, CHANGES))
    script = f"import exo3d, sys; exo3d.save_result(exo3d.solve(exo3d.load_problem(settings={CHANGES})), sys.argv[1])"
    subprocess.run([sys.executable, "-c", script, tmp_path / "fresh"], check=True)
    assert reused.motion.q == pytest.approx(exo3d.open_result(tmp_path / "fresh").motion.q, abs=1e-5)


def test_a_setting_inside_the_kernels_is_never_served_from_the_cache():
    exo3d.solve()
    slippery = exo3d.solve(exo3d.load_problem(settings={"floor.friction": 0.3}), explain=False)
    needed = next(check for check in slippery.verification.checks if check.name == "foot friction")
    assert needed.value == pytest.approx(0.7 * 0.3, abs=0.02)


def test_a_warm_start_in_memory_takes_fewer_iterations_to_the_same_optimum():
    first = exo3d.solve()
    again = exo3d.solve(warm_start=first)
    assert again.solver["iterations"] < first.solver["iterations"] / 2
    assert again.figures.peak_hand_force == pytest.approx(first.figures.peak_hand_force, abs=0.1)


def test_a_warm_start_backs_off_a_joint_limit_in_place_of_refining():
    first = exo3d.solve(exo3d.load_problem(settings={"chair.solid": False, "costs.ankle_roll": 0}))
    again = exo3d.solve(first.problem.changed({"chair.height": 0.65}), warm_start=first)
    assert again.verification.passed
    assert again.solver["intervals"] == first.solver["intervals"]
