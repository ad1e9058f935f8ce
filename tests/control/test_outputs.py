import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import null_space, sqrtm, subspace_angles

import exo3d
from exo3d import Contacts, Interaction
from exo3d.control.reference.named_outputs import OUTPUT_SETS, NamedOutputs
from exo3d.model.dynamics import dynamics_at

B = np.eye(18)[:, 6:]


def cosine(robot, q, jacobian, rows):
    root = np.linalg.inv(sqrtm(robot.mass_matrix(q)))
    return np.cos(subspace_angles(root @ jacobian.T, root @ robot.load_jacobian(q)[list(rows)].T).min())


def rate_of(function, q, v, step=1e-6):
    return (function(q + step * v) - function(q - step * v)) / (2 * step)


@pytest.fixture
def state(default_result):
    random = np.random.default_rng(0)
    return default_result.robot, default_result.motion.q[40] + 0.05 * random.normal(size=18), random.normal(size=18)


@pytest.mark.parametrize("name", ["designed", *OUTPUT_SETS])
def test_output_jacobians_and_drift_are_finite_differences(default_result, state, name):
    robot, q, v = state
    outputs = default_result.virtual_constraints[-1].outputs
    if name != "designed":
        outputs = NamedOutputs(robot, name, q, robot.load_jacobian(q)[:12])
    _, jacobian, drift = outputs.evaluate(q, v)
    assert_allclose(jacobian.T, [rate_of(lambda x: outputs.evaluate(x, v)[0], q, e) for e in np.eye(18)], atol=1e-6)
    assert_allclose(drift, rate_of(lambda x: outputs.evaluate(x, v)[1] @ v, q, v), atol=1e-6)


def test_contact_drift_is_a_finite_difference(state):
    robot, q, v = state
    assert_allclose(dynamics_at(robot, q, v).drift, rate_of(lambda x: robot.load_jacobian(x)[:15] @ v, q, v), atol=1e-6)


def test_the_interaction_matrix_is_eq_22(state):
    robot, q, _ = state
    jh, j, inverse = np.eye(18)[:6], robot.load_jacobian(q)[:12], np.linalg.inv(robot.mass_matrix(q))
    truth = np.block([[j @ inverse @ j.T, j @ inverse @ B], [jh @ inverse @ j.T, jh @ inverse @ B]])
    assert_allclose(Interaction(robot, q, Contacts.standing()).matrix(jh), truth, atol=1e-9)
    series = exo3d.interaction_along(robot, [q], Contacts.standing(), lambda _: jh)
    assert_allclose([series.rank[0], series.cosine[0]], [18, cosine(robot, q, jh, range(12))])
    assert_allclose(series.authority[0], np.linalg.svd(jh @ inverse @ B)[1])


def test_outputs_that_repeat_a_contact_lose_rank(state):
    robot, q, _ = state
    series = exo3d.interaction_along(robot, [q], Contacts.standing(), lambda q: robot.load_jacobian(q)[:6])
    assert_allclose([series.rank[0], series.cosine[0]], [12, 1])


@pytest.mark.parametrize(
    ("contacts", "count"), [(Contacts.standing(), 6), (Contacts.seated(), 3), (Contacts((*range(6), 12, 13, 14)), 9)]
)
def test_the_qr_design_is_orthogonal_to_the_kept_contacts_and_fixes_the_pose(state, contacts, count):
    robot, q, _ = state
    jh, j = Interaction(robot, q, contacts).qr_design(), robot.load_jacobian(q)
    assert jh.shape == (count, 18)
    assert cosine(robot, q, jh, contacts.kept) < 1e-6
    assert np.linalg.matrix_rank(jh @ null_space(j[[*contacts.kept, *contacts.released]]), 1e-6) == count
    assert all(cosine(robot, q, jh, [row]) > 0.01 for row in contacts.released)


@pytest.mark.parametrize("rows", [((),), ((1, 1),), ((15,),), ((1,), (1,))])
def test_impossible_contact_sets_are_refused(rows):
    with pytest.raises(exo3d.InputError, match="contact rows"):
        Contacts(*rows)


@pytest.mark.parametrize("family", ["", "published/"])
@pytest.mark.parametrize("name", ["chair-to-stand", "chair-to-crouch-to-stand"])
def test_standing_designs_hold_their_bounds_at_times_not_in_the_fit(solved, family, name):
    result = exo3d.open_result(solved(family + name))
    pairs = zip(result.problem.domains, result.virtual_constraints, strict=True)
    standing = [constraint for domain, constraint in pairs if not domain.seated]
    assert standing
    for constraint in standing:
        for t in np.random.default_rng(1).uniform(*result.motion.domain_times[constraint.domain], 40):
            q = result.motion.at(t).q
            jh = constraint.outputs.jacobian(q)
            sizes = np.linalg.svd(jh @ np.linalg.solve(result.robot.mass_matrix(q), B))[1]
            assert cosine(result.robot, q, jh, range(12)) <= 0.01
            assert 1 <= sizes[-1] <= sizes[0] <= result.problem.outputs.max_condition


def test_many_poses_at_once_give_what_each_gives_alone(default_result):
    robot, poses, contacts = default_result.robot, default_result.motion.q[:200:50], exo3d.Contacts.seated()
    jacobians = np.array([default_result.virtual_constraints[0].outputs.jacobian(q) for q in poses])
    together, apart = exo3d.Interaction(robot, poses, contacts), [exo3d.Interaction(robot, q, contacts) for q in poses]
    assert together.qr_design() == pytest.approx(np.array([one.qr_design() for one in apart]))
    for measure in ("cosine", "authority", "matrix"):
        each = [getattr(one, measure)(jacobian) for one, jacobian in zip(apart, jacobians, strict=True)]
        assert getattr(together, measure)(jacobians) == pytest.approx(np.array(each))
