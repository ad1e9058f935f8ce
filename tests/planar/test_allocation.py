import numpy as np
import pytest
from scipy.optimize import linprog, minimize

from exo3d.planar.model.allocation import allocate
from exo3d.planar.model.settings import Allocation


@pytest.mark.parametrize("count", [3, 4, 5])
def test_allocation_equals_a_general_solver(count):
    names, random = ["tau_k", "tau_h", "tau_s", "f_x", "f_y"][-count:], np.random.default_rng(count)
    weights = np.array([3.0 if name == "f_x" else 1.0 for name in names])
    forcing, force = random.normal(size=(40, 3, count)), random.normal(size=(40, 3))
    rules = Allocation(weights={"f_x": 3}, limits=dict.fromkeys(names, (-1, 0.8)))
    inputs, solved = allocate(forcing, force, names, rules)
    assert 0 < solved.sum() < len(solved)
    for a, b, u, found in zip(forcing, force, inputs, solved, strict=True):
        feasible = linprog(np.zeros(count), A_eq=a, b_eq=b, bounds=(-1, 0.8))
        assert found == feasible.success
        if found:
            balance = {"type": "eq", "fun": lambda v, a=a, b=b: a @ v - b}
            best = minimize(
                lambda v: np.sum((weights * v) ** 2),
                feasible.x,
                bounds=[(-1, 0.8)] * count,
                constraints=balance,
                tol=1e-12,
            )
            assert u == pytest.approx(best.x, abs=1e-4)
