"""Lattice basis reduction (LLL), with every other pair of columns treated at once."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_LOVASZ = 0.99
_SWEEPS_PER_REFRESH = 8


def triangular(basis: Floats) -> Floats:
    """The same columns, rotated so that they form an upper triangle."""
    return np.asarray(np.linalg.qr(basis, mode="r"))


def reduce_basis(basis: Floats) -> Floats:
    """A unimodular matrix `U` for which the columns of `basis @ U` are short and near orthogonal.

    Its elements are integers, held as floats.
    """
    size = basis.shape[1]
    change = np.eye(size)
    for _ in range(20 * size):
        # Rows are the vectors from here on, as rows are quicker to swap.
        lower = triangular(basis @ change).T
        both = np.hstack([lower, change.T])
        for k in range(size - 2, -1, -1):
            steps = np.rint(both[k + 1 :, k] / both[k, k])
            rows = steps.nonzero()[0]
            both[rows + k + 1] -= steps[rows, None] * both[k]
        swaps = sum(_swap_pairs(both, sweep % 2) for sweep in range(_SWEEPS_PER_REFRESH))
        change = both[:, size:].T
        if not swaps:
            break
    return change


def _swap_pairs(both: Floats, first: int) -> int:
    """Swap the neighbours that are out of order, and rotate back to triangular form."""
    k = np.arange(first, len(both) - 1, 2)
    diagonal, beside, below = both[k, k], both[k + 1, k], both[k + 1, k + 1]
    steps = np.rint(beside / diagonal)
    beside = beside - steps * diagonal
    length = np.hypot(beside, below)
    swap = length**2 < _LOVASZ * diagonal**2
    k, cos, sin = k[swap], (beside / length)[swap], (below / length)[swap]
    if k.size:
        both[k], both[k + 1] = both[k + 1] - steps[swap, None] * both[k], both[k]
        left, right = both[:, k], both[:, k + 1]
        both[:, k], both[:, k + 1] = left * cos + right * sin, right * cos - left * sin
    return k.size
