"""How the bundled motions do in closed loop."""

from collections.abc import Iterator

import exo3d

_MOTIONS = {
    "chair-to-stand": ("chair-to-stand", {}),
    "chair-to-crouch-to-stand": ("chair-to-crouch-to-stand", {}),
    "hands-free from 0.75 m": ("chair-to-stand", {"chair.height": 0.75, "limits.max_hand_force": 0}),
    "published/chair-to-stand": ("published/chair-to-stand", {}),
    "published/chair-to-crouch-to-stand": ("published/chair-to-crouch-to-stand", {}),
}


def measure() -> Iterator[str]:
    for label, (name, settings) in _MOTIONS.items():
        result = exo3d.solve(exo3d.load_problem(name, settings))
        for constraint in result.virtual_constraints:
            quality = ", ".join(f"{key} {constraint.quality[key]:.2g}" for key in ("cosine", "condition", "fit_error"))
            yield f"{label}, {constraint.domain}: degree {constraint.profile.degree}, {quality}"
        on_free_feet = [("published", "mujoco"), ("robust", "mujoco")] if name.startswith("published") else []
        for controller, plant in [(None, None), *on_free_feet]:
            run = exo3d.run_simulation(result, controller, plant)
            worst = {check.name: check.value for checks in run.summary.criteria.values() for check in checks}
            shown = [
                f"{key} {worst[key]:.3g}" for key in ("pitch acceleration", "foot tilt", "foot slip") if key in worst
            ]
            ending = f"{run.summary.outcome} at {run.summary.duration:.1f} s, passed: {run.summary.passed}"
            errors = f"output error {run.summary.max_output_error:.2g}, slowest {run.summary.eigenvalues[0][0]:.2f}"
            yield f"{label}, {run.name}: {ending}; {errors}, {', '.join(shown)}"
