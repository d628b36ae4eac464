"""A design's response as a linear map of its words, with the limits that the words must keep."""

from dataclasses import dataclass
from math import sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from firgen.design import Design, band_grid
from firgen.design.target import PEAK_MARGIN, band_weights, ceiling
from firgen.fixed import Format
from firgen.fixed.terms import fold_words
from firgen.optimize.lattice import Floats
from firgen.optimize.region import Region, sketch

FREEDOM = 0.05  # of the gain: how far an equiripple design may drift between its bands

_MOST_UNKNOWNS = 320
_DENSITY = 32  # points to a ripple: a peak between two of them is missed by 0.12% at most
_STRIDE, _EDGE_STRIDE = 6, 2  # the search itself looks at fewer
_SHAPED_DRIFT, _MINIMAX_DRIFT = 3, 40  # times what rounding does
LOOSE_BAND_SLACK = 1.12  # a band with only a weight may get 1 dB worse for the sake of bits


class Unknowns:
    """The taps that may move. Mirrored taps move as one; zeros and pinned taps stay."""

    def __init__(self, design: Design) -> None:
        self.taps: Floats = np.array(design.taps) / design.gain
        self.taps[np.abs(self.taps) < 1e-14 * np.abs(self.taps).max()] = 0
        terms = fold_words(self.taps.tolist())
        self.sign = max((term.sign for term in terms), key=abs)
        self.middle = np.flatnonzero(self.taps)[[0, -1]].mean()
        pinned = set(design.pinned)
        moving = [term for term in terms if term.age not in pinned]
        self.ages = np.array([term.age for term in moving], dtype=int)
        self.mirrors = np.array([t.mirror if t.sign else t.age for t in moving], dtype=int)
        self.start = self.taps[self.ages]
        self.pinned = self.taps.copy()
        self.pinned[self.ages] = self.pinned[self.mirrors] = 0

    def __len__(self) -> int:
        return len(self.ages)

    def spread(self, values: Floats, size: float) -> Floats:
        """All the words, from those that move."""
        words = np.rint(self.pinned * size)
        words[self.mirrors] = self.sign * values
        words[self.ages] = values
        return words

    def words(self, values: Floats, size: float) -> tuple[int, ...]:
        """`spread`, as Python integers."""
        return tuple(int(word) for word in self.spread(values, size))

    def waves(self, frequencies: Floats, which: Any = slice(None)) -> NDArray[Any]:
        """The response of unknowns (columns), less the delay; real where the phase is linear."""
        ages = self.ages[which]
        return self._waves(frequencies, ages) * np.where(ages == self.mirrors[which], 1, 2)

    def pinned_response(self, frequencies: Floats) -> NDArray[Any]:
        """The same for all pinned taps together."""
        ages = np.flatnonzero(self.pinned)
        return self._waves(frequencies, ages) @ self.pinned[ages]

    def _waves(self, frequencies: Floats, ages: NDArray[Any]) -> NDArray[Any]:
        angles = np.outer(frequencies, 2 * np.pi * (self.middle - ages))
        if not self.sign:
            return np.exp(1j * angles)
        return np.cos(angles) if self.sign > 0 else np.sin(angles)


@dataclass(frozen=True, kw_only=True)
class Scale:
    """Words are about `size` times the taps at a gain of 1, and must fit `format`.

    With a free gain, the size may move by the share `play` either way.
    """

    size: float
    format: Format
    play: float = 0.0

    @property
    def loose(self) -> int:
        """The real coordinates that come before the words in a region: the change of size."""
        return int(self.play > 0)

    @property
    def limits(self) -> tuple[int, int]:
        """The least and greatest word; the most negative is left out, as it has no mirror."""
        return max(self.format.min_word, -self.format.max_word), self.format.max_word


def is_minimax(design: Design) -> bool:
    """Whether the design is nothing but the best fit to its bands, with no shape of its own."""
    return design.method == "equiripple"


def fits_lattice(design: Design) -> bool:
    """Whether the design is small enough for a `Fit`, whose work grows as the cube."""
    count = len(Unknowns(design))
    return count <= _MOST_UNKNOWNS and len(design.taps) <= 4 * _MOST_UNKNOWNS


def _band_errors(design: Design) -> list[float]:
    """The weighted error of the design in each band."""
    weights = band_weights(design.spec.filter.bands)
    return [w * b.deviation for w, b in zip(weights, design.response.bands, strict=True)]


def search_grid(design: Design, density: int) -> tuple[Floats, Floats, Floats]:
    """`band_grid`, with weights under which an error of 1 is just good enough, if limits exist."""
    bands = design.spec.filter.bands
    frequencies, desired, weights = band_grid(bands, len(design.taps), density)
    if any(band.deviation for band in bands):
        for band, error in zip(bands, _band_errors(design), strict=True):
            if not band.deviation:
                inside = (band.start < frequencies) & (frequencies < band.stop)
                inside |= np.isclose(frequencies, band.start) | np.isclose(frequencies, band.stop)
                weights[inside] /= max(1, LOOSE_BAND_SLACK * error)
    return frequencies, desired, weights


class Fit:
    """The weighted error in the bands, and how far the response may drift from the design's.

    An equiripple design is only its bands, so it may drift between them by the share `freedom`
    of its gain. Any other has a shape that its user chose, and stays near that everywhere.
    """

    def __init__(self, design: Design, freedom: float = FREEDOM) -> None:
        self.design, self.unknowns = design, Unknowns(design)
        bands, count = design.spec.filter.bands, len(design.taps)
        self._ceiling = ceiling(bands)
        self._freedom = freedom

        frequencies, desired, weights = search_grid(design, _DENSITY)
        self._top, self._top_weight = desired.max(), weights[desired.argmax()]
        edges = np.array([edge for band in bands for edge in (band.start, band.stop)])
        by_edge = np.abs(frequencies[:, None] - edges).min(axis=1) * count
        steps = np.arange(len(frequencies)) % np.where(by_edge < 1.5, _EDGE_STRIDE, _STRIDE)
        rows, pinned, source = self._rows(frequencies, desired == 0)
        self.rows: Floats = rows * weights[source, None]
        self.asked: Floats = (desired[source] - pinned) * weights[source]
        self._working = ((steps == 0) | (by_edge < 1e-9))[source]

        watched = np.linspace(0, 0.5, 2 * count + 1)
        if is_minimax(design):
            watched = watched[np.searchsorted(edges, watched) % 2 == 0]
        self._watched, pinned, _ = self._rows(watched, np.full(len(watched), True))
        self._designed, self._watched_pinned = self._watched @ self.unknowns.start + pinned, pinned

    def _rows(self, frequencies: Floats, all_round: NDArray[Any]) -> tuple[Floats, Floats, Any]:
        """Real rows, the pinned taps' part in each, and the index of its frequency.

        A row looks along the design's own phase. Where that is not linear, a magnitude that is
        limited `all_round` needs more rows: an octagon stands for the circle.
        """
        moving = self.unknowns.waves(frequencies)
        pinned = self.unknowns.pinned_response(frequencies)
        source, turns = (
            np.arange(len(frequencies)),
            np.sign(moving @ self.unknowns.start + pinned).conj(),
        )
        turns[turns == 0] = 1
        if not self.unknowns.sign:
            more = np.flatnonzero(all_round)
            source = np.concatenate([source, *[more] * 3])
            turns = np.concatenate([turns, *(turns[more] * 1j ** (k / 2) for k in (1, 2, 3))])
        return (moving[source] * turns[:, None]).real, (pinned[source] * turns).real, source

    @property
    def design_error(self) -> float:
        """The error of the real taps."""
        return float(np.abs(self.rows @ self.unknowns.start - self.asked).max())

    def errors(self, values: Floats, scale: Scale) -> Floats:
        """The weighted error of each row of `values`, at its best size if that has any play."""
        return np.abs(self._misses(values, scale)).max(axis=1)

    def _misses(self, values: Floats, scale: Scale) -> Floats:
        got = values @ self.rows.T / scale.size
        if scale.play:
            # Level the worst error above against the worst below.
            got, each = np.abs(got), np.arange(len(got))[:, None]
            for _ in range(4):
                misses = got - self.asked
                pair = np.stack([misses.argmax(axis=1), misses.argmin(axis=1)], axis=1)
                asked, have = self.asked[pair].sum(axis=1), got[each, pair].sum(axis=1)
                got *= np.divide(asked, have, out=np.ones(len(got)), where=asked * have > 0)[
                    :, None
                ]
        return got - self.asked

    def learn(self, values: Floats, scale: Scale) -> None:
        """Make later regions heed the frequencies where these words are at their worst."""
        self._working[np.abs(self._misses(values, scale)).argmax(axis=1)] = True

    def keeps_limits(self, region: Region, points: Floats) -> NDArray[np.bool_]:
        """Which points of a `region` keep the limits on drift and range, whatever their error."""
        hard = slice(-len(self._watched) - len(self.unknowns), None)
        return np.abs(points @ region.matrix[hard].T - region.centre[hard]).max(axis=1) <= 1

    def _drift_limits(self, error: float, size: float) -> tuple[Floats, Floats]:
        rounding = sqrt(len(self.design.taps)) / size  # about the most that rounding does
        if not is_minimax(self.design):
            return (
                self._designed - _SHAPED_DRIFT * rounding,
                self._designed + _SHAPED_DRIFT * rounding,
            )
        drift = max(self._freedom * self._ceiling, _MINIMAX_DRIFT * rounding)
        # Stop short of what would be reported as a peak between the bands.
        top = max(self._ceiling, self._top + error / self._top_weight / 2) * (PEAK_MARGIN - 0.01)
        tops = np.maximum(top, np.abs(self._designed) + rounding)
        return np.maximum(self._designed - drift, -tops), np.minimum(self._designed + drift, tops)

    def region(self, error: float, scale: Scale) -> Region | None:
        """The words with at most this error, after the change of size if it has play."""
        size, count = scale.size, len(self.unknowns)
        low, high = self._drift_limits(error, size)
        least, most = scale.limits
        rows = np.vstack([self.rows[self._working], self._watched, np.eye(count)])
        per_size = np.concatenate(
            [self.asked[self._working], (low + high) / 2 - self._watched_pinned, np.zeros(count)]
        )
        centre = per_size * size
        centre[-count:] = (least + most) / 2
        room = np.concatenate(
            [
                np.full(self._working.sum(), error * size),
                (high - low) / 2 * size,
                np.full(count, (most - least + 1) / 2),
            ]
        )
        if scale.play:
            rows = np.block([[1, np.zeros(rows.shape[1])], [-per_size[:, None], rows]])
            centre, room = np.append(0, centre), np.append(scale.play * size, room)
        return sketch(rows / room[:, None], centre / room)
