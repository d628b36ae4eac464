"""Beam search for the integer points of a region, one coordinate at a time from the last."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_triangular

from firgen.optimize.lattice import Floats, reduce_basis, triangular
from firgen.optimize.region import Region

# From the coordinates chosen so far (a row for each point, last axis first) and the choices for
# the next one, what each choice costs.
Price = Callable[[NDArray[np.int64], NDArray[np.int64]], Floats]

_DISTANCE_WEIGHT = 0.5
_MARGIN = 0.7  # standard deviations of what is still open, to be kept clear of each limit
_OVERSUPPLY = 2


def reduced_basis(
    region: Region, loose: int = 0, priced: int = 0, start: Floats | None = None
) -> Floats:
    """A basis of the integers that suits the region; it leaves loose and priced axes alone.

    The basis of a similar region is a good `start`.
    """
    size = len(region.mean)
    inner = slice(loose, size - priced)
    basis = np.eye(size) if start is None else start.copy()
    basis[inner, inner] @= reduce_basis(region.triangle[inner, inner] @ basis[inner, inner])
    return basis


def beam_search(
    region: Region,
    basis: Floats,
    width: int,
    *,
    loose: int = 0,
    priced: int = 0,
    price: Price | None = None,
) -> Floats:
    """Up to `width` points (rows) that are in the region or near it.

    The first `loose` coordinates stay real. The last `priced` are also chosen by their `price`.
    A partial point is judged by its distance from the mean, and by how near it has already come
    to each limit, given how much the open coordinates can still move it.
    """
    size = len(region.mean)
    triangle = triangular(region.triangle @ basis)
    steepness = np.abs(np.diag(triangle))
    # Row k: how the expected point moves when coordinate k is pushed one unit.
    moves = (solve_triangular(triangle, np.eye(size)) * np.diag(triangle)).T
    effects = moves @ (region.matrix @ basis).T
    variances = np.cumsum((effects / steepness[:, None]) ** 2, axis=0)
    level = region.matrix @ region.mean - region.centre
    near = np.abs(level) + 5 * np.sqrt(variances[-1]) > 1
    effects, variances = effects[:, near].astype(np.float32), variances[:, near]

    points = np.linalg.solve(basis, region.mean)[None]
    levels = level[None, near].astype(np.float32)
    spent, risk = np.zeros(1), np.zeros(1, np.float32)
    for k in range(size - 1, loose - 1, -1):
        is_priced = price is not None and k >= size - priced
        count = int(np.clip(5 / steepness[k] + 2.5 * is_priced + 1, 2, 40 if is_priced else 9))
        choices = np.floor(points[:, k, None] + 1 - count / 2) + np.arange(count)
        pushes = choices - points[:, k, None]
        totals = spent[:, None] + _DISTANCE_WEIGHT * (pushes * steepness[k]) ** 2 / 2
        if price and is_priced:
            totals += price(np.rint(points[:, :k:-1]).astype(np.int64), choices.astype(np.int64))
        kept = _least((totals + risk[:, None]).ravel(), _OVERSUPPLY * width)
        parents, pushes, spent = kept // count, pushes.ravel()[kept], totals.ravel()[kept]

        levels = levels[parents]
        levels += pushes.astype(np.float32)[:, None] * effects[k]
        still_open = (variances[k - 1] if k else 0) + 0.02 * variances[-1] + 1e-12
        clear = (1 - _MARGIN * np.sqrt(still_open)).astype(np.float32)
        over = np.abs(levels)
        over -= clear
        np.maximum(over, 0, out=over)
        over *= over
        risk = over @ (0.5 / still_open).astype(np.float32)

        kept = _least(spent + risk, width)
        levels, spent, risk = levels[kept], spent[kept], risk[kept]
        points = points[parents[kept]]
        points[:, : k + 1] += pushes[kept, None] * moves[k, : k + 1]
    points[:, loose:] = np.rint(points[:, loose:])
    return points @ basis.T


def _least(scores: Floats, count: int) -> NDArray[np.intp]:
    """The places of the `count` least scores, in their own order, whatever sort the CPU has."""
    if len(scores) <= count:
        return np.arange(len(scores))
    return np.flatnonzero(scores <= np.partition(scores, count - 1)[count - 1])[: 2 * count]
