from itertools import product

import numpy as np
import pytest

from firgen.optimize.beam import beam_search, reduced_basis
from firgen.optimize.lattice import reduce_basis
from firgen.optimize.region import sketch


@pytest.mark.parametrize("size", [1, 2, 7, 30])
def test_reduction_is_unimodular_and_meets_the_lll_conditions(size):
    rng = np.random.default_rng(size)
    basis = np.geomspace(1, 1e4, size)[:, None] * rng.normal(size=(size, size))
    change = reduce_basis(basis)
    assert np.array_equal(change, np.rint(change))
    assert abs(np.linalg.det(change)) == pytest.approx(1, rel=1e-4)
    r = np.linalg.qr(basis @ change, mode="r")
    diagonal = np.diag(r)
    assert np.abs(np.triu(r, 1) / diagonal[:, None]).max() <= 0.5 + 1e-6
    assert (diagonal[1:] ** 2 + np.diag(r, 1) ** 2 >= 0.98 * diagonal[:-1] ** 2).all()


def test_a_box_is_sketched_with_its_true_mean_and_variance():
    halves, middle = np.array([1.0, 5.0, 0.1]), np.array([3.0, -2.0, 0.5])
    region = sketch(np.diag(1 / halves), middle / halves)
    assert region.mean == pytest.approx(middle)
    assert np.abs(1 / np.diag(region.triangle)) == pytest.approx(halves / np.sqrt(3), rel=0.02)


def test_an_empty_region_has_no_sketch():
    assert sketch(np.array([[1.0], [1.0]]), np.array([0.0, 2.1])) is None


@pytest.mark.parametrize("seed", range(5))
def test_the_beam_finds_every_point_that_enumeration_does(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.normal(size=(12, 4)) * 0.3
    region = sketch(matrix, matrix @ rng.uniform(-1, 1, 4))
    everywhere = np.array(list(product(range(-7, 8), repeat=4)), dtype=float)
    inside = {tuple(point) for point in everywhere[region.excess(everywhere) <= 1]}
    found = beam_search(region, reduced_basis(region), 2000)
    assert len(inside) > 10
    assert inside <= {tuple(point) for point in found}
