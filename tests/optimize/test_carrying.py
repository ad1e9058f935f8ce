import numpy as np
import pytest

import exo3d
from exo3d.motion.setup import set_up
from exo3d.optimize.carrying import Carried
from exo3d.optimize.family import formulation_for
from exo3d.optimize.ipopt import Multipliers
from exo3d.optimize.limits import limit_constraints
from exo3d.optimize.mesh import Mesh
from exo3d.optimize.transcription import INTEGRATION, Transcription


def transcribed(intervals=8, without="", **settings):
    setup = set_up(exo3d.load_problem(settings=settings))
    constraints = [one for one in limit_constraints(setup) if one.name != without]
    return Transcription(formulation_for(setup), Mesh((np.linspace(0, 1, intervals + 1),) * 2), constraints, [])


def filled(transcription, values=np.ones):
    return Multipliers(values(len(transcription.program.lower)), values(transcription.program.kept_rows().sum()))


def named(transcription, multipliers):
    parts = transcription.program.by_constraint(multipliers.rows)
    return {constraint.name: part for (constraint, _), part in zip(transcription.rows, parts, strict=True)}


def test_multipliers_keep_their_places_when_a_constraint_is_added():
    fewer, more = transcribed(without="foot friction"), transcribed()
    found = filled(fewer, np.random.default_rng(0).random)
    carried = Carried(fewer, found).onto(more)
    assert carried.variables == pytest.approx(found.variables)
    before, after = named(fewer, found), named(more, carried)
    assert not after.pop("foot friction").any()
    assert all(after[name] == pytest.approx(before[name]) for name in before)


def test_a_mesh_twice_as_fine_halves_all_but_the_costates():
    coarse, fine = transcribed(), transcribed(16)
    carried = named(fine, Carried(coarse, filled(coarse)).onto(fine))
    assert carried["equations of motion"] == pytest.approx(0.5)
    assert carried[INTEGRATION] == pytest.approx(1)


def test_none_are_carried_to_other_unknowns():
    mirrored = transcribed()
    assert Carried(mirrored, filled(mirrored)).onto(transcribed(**{"solver.symmetry": False})) is None
