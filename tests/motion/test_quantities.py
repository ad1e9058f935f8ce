"""The checks' own arithmetic against the optimiser's expressions."""

import numpy as np
import pytest

from exo3d.motion.motion import Sample
from exo3d.motion.quantities import QUANTITIES, Rows
from exo3d.optimize.catalogue import EXPRESSIONS
from exo3d.optimize.formulation import Formulation
from exo3d.optimize.kernel import Kernel


def test_every_quantity_is_both_imposed_and_checked():
    assert QUANTITIES.keys() == EXPRESSIONS.keys()


@pytest.mark.parametrize("name", QUANTITIES)
def test_both_give_the_same_value(result, name):
    motion, row, form = result.motion, 400, Formulation(result.setup)
    here, following = form.pack(Sample(motion.q, motion.v, motion.a, motion.u, motion.loads))[row : row + 2]
    placement = form.placement(result.verification.support.stance)
    variables = np.concatenate([here, following, here, [1, 0, 0], placement, np.zeros(form.variables.numel())])
    kernel, step = Kernel(EXPRESSIONS[name](form.node), form.variables, form.parameters), np.diff(motion.t)[row]
    imposed = kernel.values(variables[kernel.used], [step, step, *form.data_values]).full().ravel()
    checked = QUANTITIES[name].values(Rows(result.robot, motion, result.verification.measures))[row]
    assert np.ravel(checked) == pytest.approx(imposed, abs=1e-4)
