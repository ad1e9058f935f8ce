import numpy as np
import pytest

from exo3d.base.errors import NoMotionError
from exo3d.planar.model.reference import Reference
from exo3d.planar.model.rows import evaluate
from exo3d.planar.settings import load_planar

TIMES = np.linspace(0, 3.5, 351)


@pytest.mark.parametrize("space", ["com", "joint"])
@pytest.mark.parametrize("name", ["sts1", "sts2"])
def test_plans_join_their_ends_with_consistent_rates(name, space):
    settings = load_planar()
    reference = Reference(settings, name, space=space)
    assert reference.start == pytest.approx([*np.radians(settings.movement(name).start_deg), 0, 0, 0], abs=1e-12)
    end = evaluate(reference.chain.task, reference.at(TIMES).states[-1], reference.parameters)[0][0]
    assert end == pytest.approx([np.radians(-5), 0, 0.97347, 0, 0, 0], abs=1e-12)
    now, before, after = (reference.at(TIMES[1:-1] + shift) for shift in (0, -1e-5, 1e-5))
    slopes = (after.states - before.states) / 2e-5
    assert slopes == pytest.approx(np.hstack([now.states[:, 3:], now.accelerations]), abs=1e-6)


def test_linearisation_predicts_small_changes():
    reference, random = Reference(load_planar()), np.random.default_rng(0)
    plan, model, p = reference.at(TIMES), reference.linearised(TIMES), reference.parameters
    dx, dp, du = (1e-6 * random.normal(size=size) for size in (6, 12, 4))
    high, low = (
        evaluate(reference.chain.rate, plan.states + k * dx, p + k * dp, plan.inputs + k * du)[0] for k in (1, -1)
    )
    assert (high - low) / 2 == pytest.approx(model.a @ dx + model.b @ du + model.b_parameters @ dp, abs=1e-11)
    high, low = (evaluate(reference.chain.task, plan.states + k * dx, p + k * dp)[0] for k in (1, -1))
    assert (high - low) / 2 == pytest.approx(model.c @ dx + model.d_parameters @ dp, abs=1e-11)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"movements.sts1.final_com": [0, 1.2]}, "out of reach"),
        ({"movements.sts1.start_deg": [90, 0, 0]}, "singular pose"),
        ({"allocation.limits.f_y": [0, 1], "allocation.limits.tau_h": [-1, 1]}, "beyond allocation.limits"),
    ],
)
def test_impossible_movements_are_named(changes, message):
    with pytest.raises(NoMotionError, match=message):
        Reference(load_planar(None, changes))
