import casadi as ca
import numpy as np
import pytest

import exo3d
from exo3d.base.progress import silent
from exo3d.motion.problem import Solver
from exo3d.motion.setup import set_up
from exo3d.optimize.catalogue import named_constraints, named_costs
from exo3d.optimize.formulation import Formulation
from exo3d.optimize.guess import first_guess
from exo3d.optimize.ipopt import run_ipopt
from exo3d.optimize.kernel import Kernel
from exo3d.optimize.limits import limit_constraints
from exo3d.optimize.mesh import Mesh
from exo3d.optimize.program import Assembled, Block, Program
from exo3d.optimize.transcription import Transcription


@pytest.mark.parametrize("symmetry", [True, False])
def test_assembled_derivatives_match_finite_differences(symmetry):
    small = {"domains.sitting.intervals": 4, "domains.standing.intervals": 4, "solver.symmetry": symmetry}
    setup = set_up(exo3d.load_problem("chair-to-stand", small))
    formulation, mesh = Formulation(setup), Mesh.uniform(setup.problem)
    constraints = [*limit_constraints(setup), *named_constraints(setup.problem)]
    transcription = Transcription(formulation, mesh, constraints, list(named_costs(setup.problem)))
    assembled = Assembled(transcription.program)
    gradient, jacobian, hessian = assembled.derivatives.values()
    values = ca.Function("values", assembled.problem, ["x", "p"], ["f", "g"])
    data, random = transcription.program.parameters(), np.random.default_rng(1)
    x = transcription.variables_from(first_guess(formulation, mesh))
    x += random.normal(0, 0.02, len(x))
    direction, multipliers = random.normal(size=len(x)), random.normal(size=jacobian.size1_out(0))

    def slope(function):
        return (function(x + 1e-6 * direction) - function(x - 1e-6 * direction)) / 2e-6

    def lagrangian_gradient(x):
        return 0.7 * gradient(x, data)[1].full().ravel() + jacobian(x, data)[1].full().T @ multipliers

    upper = hessian(x, data, 0.7, multipliers).full()
    assert slope(lambda x: float(values(x, data)[0])) == pytest.approx(gradient(x, data)[1].full().ravel() @ direction)
    assert slope(lambda x: values(x, data)[1].full().ravel()) == pytest.approx(
        jacobian(x, data)[1].full() @ direction, abs=1e-5
    )
    assert slope(lagrangian_gradient) == pytest.approx((upper + np.triu(upper, 1).T) @ direction, abs=1e-4)


def _circle_problem(radius_squared):
    """The point of a disc that is nearest to (3, 4)."""
    symbols, none, program = ca.SX.sym("x", 2), ca.SX(0, 1), Program()
    variables = program.add_variables(1, 2)

    def block(value):
        return Block(Kernel(value, symbols, none), variables, np.empty((1, 0)))

    program.costs.append(block(ca.sumsqr(symbols - [3, 4])))
    program.constraints.append((block(ca.sumsqr(symbols)), np.array([[-np.inf]]), np.array([[radius_squared]])))
    return program


def test_ipopt_reaches_a_known_optimum():
    outcome = run_ipopt(_circle_problem(1), np.zeros(2), Solver(), False, silent)
    assert outcome.converged
    assert outcome.x == pytest.approx([0.6, 0.8], abs=1e-4)


@pytest.mark.parametrize(("radius_squared", "settings"), [(-1, Solver()), (1, Solver(max_iterations=1))])
def test_an_infeasible_or_unfinished_solve_is_not_converged(radius_squared, settings):
    assert not run_ipopt(_circle_problem(radius_squared), np.ones(2), settings, False, silent).converged


def test_bounds_are_honoured_exactly():
    program = _circle_problem(1e6)
    program.bound(np.arange(2), -np.inf, 2.0)
    assert (run_ipopt(program, np.zeros(2), Solver(), False, silent).x <= 2.0).all()
