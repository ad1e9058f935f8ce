import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.spatial import ConvexHull

from exo3d.model.contact import Sole, friction_rows, hull_edges, into_sole_axes, torsion_rows, total_wrench_map


def pressing_at(x, y):
    force = np.array([0, 0, 400.0])
    return np.r_[force, np.cross([x, y, 0], force)]


@pytest.mark.parametrize("edge", [(0.13, 0), (-0.13, 0), (0, 0.03), (0, -0.03)])
def test_tipping_starts_at_the_margin_of_each_edge(edge):
    rows = Sole(0.3, 0.1).tipping_rows(margin=0.02)
    assert (rows @ pressing_at(*0.99 * np.array(edge))).max() < 0 < (rows @ pressing_at(*1.01 * np.array(edge))).max()


def test_the_friction_pyramid_touches_the_cone_from_inside():
    angles = np.radians(np.arange(360))
    on_cone = np.array([0.6 * np.cos(angles), 0.6 * np.sin(angles), np.ones(360)])
    assert (friction_rows(0.6) @ on_cone).max(axis=0).min() == pytest.approx(0, abs=1e-12)
    assert (friction_rows(0.6) @ [0, 0, -1]).max() > 0


@pytest.mark.parametrize(("moment", "holds"), [(3.9, True), (-3.9, True), (4.1, False), (-4.1, False)])
def test_torsion_is_bounded_by_the_load(moment, holds):
    assert ((torsion_rows(0.04) @ [0, 0, 100, 0, 0, moment]).max() <= 0) == holds


def test_a_sole_turned_left_has_its_toes_along_y():
    assert into_sole_axes(np.pi / 2) @ pressing_at(0, 0.1) == pytest.approx(pressing_at(0.1, 0))
    assert Sole(0.3, 0.1).outline(np.array([1, 2, np.pi / 2]))[0] == pytest.approx([0.95, 2.15])


def test_loads_sum_about_the_origin():
    random = np.random.default_rng(0)
    points, forces, moments = random.normal(size=(3, 4, 3))
    loads = np.r_[forces[0], moments[0], forces[1], moments[1], forces[2], forces[3]]
    expected = np.r_[forces.sum(axis=0), np.cross(points, forces).sum(axis=0) + moments[:2].sum(axis=0)]
    assert total_wrench_map(points) @ loads == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(20))
def test_the_hull_is_scipys(seed):
    random = np.random.default_rng(seed)
    points, probes = random.integers(-3, 4, (12, 2)) / 7, random.normal(size=(50, 2))  # a grid has collinear points
    ours, theirs = hull_edges(points), ConvexHull(points).equations
    assert len(ours) == len(theirs)
    distances = [(probes @ edges[:, :2].T + edges[:, 2]).max(axis=1) for edges in (ours, theirs)]
    assert distances[0] == pytest.approx(distances[1])


def test_the_twisting_rows_admit_just_what_four_corners_can_bear():
    sole, friction, random = Sole(0.275, 0.12), 0.6, np.random.default_rng(0)
    corners = np.pad(sole.corners(), ((0, 0), (0, 1)))
    summed = np.hstack([np.vstack([np.eye(3), np.cross(np.eye(3), corner)]) for corner in corners])
    cones = np.kron(np.eye(4), friction_rows(friction))
    for _ in range(20):
        wrench = np.append(random.uniform(-1, 1, 5) * [150, 150, 0, 25, 60] + [0, 0, 500, 0, 0], 0)
        for turn in (1, -1):
            most = linprog(-turn * summed[5], cones, np.zeros(16), summed[:5], wrench[:5], bounds=(None, None))
            wrench[5] = summed[5] @ most.x
            assert (sole.twisting_rows(friction) @ wrench).max() == pytest.approx(0, abs=1e-6)
