"""The filters that stay within limits form a polytope. This module sketches it as a Gaussian."""

from dataclasses import dataclass
from math import e, log, pi

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_triangular
from scipy.special import log_ndtr

from firgen.optimize.lattice import Floats, triangular

_PASSES = 60
_DAMPING = 0.5
_SETTLED = 0.004  # change in the log of the volume, for each dimension


@dataclass(frozen=True, eq=False)
class Region:
    """The points x with |`matrix` @ x - `centre`| <= 1, and a Gaussian that resembles them.

    The Gaussian's density falls as exp(-|`triangle` @ (x - `mean`)|^2 / 2).
    """

    matrix: Floats
    centre: Floats
    triangle: Floats
    mean: Floats

    def excess(self, points: Floats) -> Floats:
        """For each row of `points`, the largest of the left sides above: at most 1 inside."""
        return np.abs(points @ self.matrix.T - self.centre).max(axis=1)

    def log_count(self, loose: int = 0) -> float:
        """The log of how many integer points to expect, the first `loose` axes aside."""
        widths = np.abs(np.diag(self.triangle))[loose:]
        return float(len(widths) * log(2 * pi * e) / 2 - np.log(widths).sum())

    def reordered(self, order: NDArray[np.intp]) -> "Region":
        """The same region with its axes in another order."""
        triangle = triangular(self.triangle[:, order])
        return Region(self.matrix[:, order], self.centre, triangle, self.mean[order])


def sketch(matrix: Floats, centre: Floats) -> Region | None:
    """Fit the Gaussian by expectation propagation. None if the region seems to be empty.

    Unlike least squares, this ignores limits that never bind, and it follows the region when a
    design with little margin makes that a small simplex and not a box.
    """
    axes, whiten = np.linalg.qr(matrix)
    start = axes.T @ centre
    offset = centre - axes @ start
    precision, pull = np.full(len(centre), 0.5), np.zeros(len(centre))
    volume = np.inf
    for _ in range(_PASSES):
        try:
            lower = np.linalg.cholesky((axes.T * precision) @ axes)
        except np.linalg.LinAlgError:
            return None
        rows = axes @ solve_triangular(lower, np.eye(len(lower)), lower=True).T
        # Any weights under which least squares leaves more than 1 prove that nothing is inside.
        explained = (precision * offset) @ rows
        if precision @ offset**2 - explained @ explained > precision.sum():
            return None
        point = explained + pull @ rows
        means = rows @ point - offset
        volume, before = float(np.log(np.diag(lower)).mean()), volume
        if abs(volume - before) < _SETTLED and np.abs(means).max() < 1:
            mean = solve_triangular(whiten, start + solve_triangular(lower.T, point))
            return Region(matrix, centre, lower.T @ whiten, mean)
        # Take each limit's own term out, put the true limit in, and match mean and variance.
        variances = np.maximum(np.einsum("ij,ij->i", rows, rows), 1e-30)
        others = 1 / np.maximum(1 / variances - precision, 1e-3 / variances)
        without = means + others * (means * precision - pull)
        cut_mean, cut_variance = _truncated(without, others)
        precision = precision + _DAMPING * (
            np.maximum(1 / cut_variance - 1 / others, 0) - precision
        )
        pull = pull + _DAMPING * (cut_mean / cut_variance - without / others - pull)
        if not np.isfinite(precision.sum() + pull.sum()):
            return None
    return None


def _truncated(mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """The mean and variance of Gaussians that are cut off at -1 and 1."""
    width = np.sqrt(variance)
    with np.errstate(all="ignore"):
        high, low = (1 - np.abs(mean)) / width, (-1 - np.abs(mean)) / width
        below = log_ndtr(high)
        inside = below + np.log1p(-np.exp(log_ndtr(low) - below)) + log(2 * pi) / 2
        at_high, at_low = np.exp(-(high**2) / 2 - inside), np.exp(-(low**2) / 2 - inside)
        shift = at_low - at_high
        narrowing = np.clip(1 + low * at_low - high * at_high - shift**2, 1e-6, 1)
        return mean + np.sign(mean) * width * shift, narrowing * variance
