"""Each support on each named chair: the plan, and what the simulated wearer gives at full and half stiffness."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import exo3d
from exo3d.base.bundled import bundled_names

_SUITE = """
format_version = 2
cases = [
    { name = "as planned" },
    { name = "weak", hand_strength = 0.85 },
    { name = "weak, half the stiffness", hand_strength = 0.85, hold_stiffness = 0.5 },
]
"""


def measure() -> Iterator[str]:
    yield "| Chair | Support | Planned (N) | Each arm (N) | Plan | In MuJoCo | Hands at 85 % | And half the stiffness |"
    yield "|---|---|---|---|---|---|---|---|"
    for chair in bundled_names("problems/chairs"):
        for support in bundled_names("problems/supports"):
            problem = exo3d.load_problem("chair-to-stand", {"chair": chair, "support": support})
            if problem.support.real and (problem.support.on != "armrests" or problem.chair.armrests):
                yield row(problem)


def row(problem: exo3d.Problem) -> str:
    return f"| {' | '.join([str(problem.chair.name), problem.support.name, *_cells(problem)])} |"


def _cells(problem: exo3d.Problem) -> list[str]:
    try:
        result = exo3d.solve(problem, explain=False)
    except exo3d.SolveError as failure:
        return ["", "", failure.status, "", "", ""]
    with tempfile.TemporaryDirectory() as scratch:
        folder, suite = Path(scratch, "motion"), Path(scratch, "holding.toml")
        suite.write_text(_SUITE)
        exo3d.save_result(result, folder)
        cases = exo3d.run_suite(folder, suite).cases
    figures = result.figures
    return [
        f"{figures.peak_hand_force:.0f}",
        f"{figures.peak_arm_force:.0f} ({100 * figures.peak_arm_share:.0f} %)",
        "verified",
        *(f"{case.ending}, {case.verdict}, {case.peak_hand_force or float('nan'):.0f} N" for case in cases),
    ]
