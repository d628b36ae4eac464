"""Evaluating a response quickly and finding its peaks, for measuring and for designing."""

from collections.abc import Sequence
from math import isqrt

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_EDGE_POINTS = 24


def transform(values: Floats, frequencies: Floats) -> NDArray[np.complex128]:
    """The sum of values[k] exp(-2j pi f k) at any frequencies."""
    # With k = a * width + b, each frequency needs 2 sqrt(n) exponentials and not n.
    width = isqrt(len(values) - 1) + 1
    square = np.zeros(width * width)
    square[: len(values)] = values
    turns = np.outer(frequencies, np.arange(width))
    inner = np.exp(-2j * np.pi * turns) @ square.reshape(width, width).T
    return (inner * np.exp(-2j * np.pi * (turns * width % 1))).sum(axis=1)


class Grid:
    """Frequencies that resolve every ripple of `count` taps within some rising ranges.

    They are the bins of an FFT, and points that close in on each edge, where ripples crowd.
    """

    def __init__(self, ranges: Sequence[tuple[float, float]], count: int, density: int = 32):
        self._size = 1 << max(density * count - 1, 511).bit_length()
        crowd = (np.arange(_EDGE_POINTS) / (_EDGE_POINTS - 0.5)) ** 2
        frequencies, bins = [], []
        for start, stop in ranges:
            zone = min(0.5 / count, (stop - start) / 2)
            inside = np.arange(np.ceil((start + zone) * self._size), (stop - zone) * self._size)
            frequencies.append(
                np.concatenate(
                    [start + zone * crowd, inside / self._size, stop - zone * crowd[::-1]]
                )
            )
            bins.append(np.pad(inside.astype(int), _EDGE_POINTS, constant_values=-1))
        self.frequencies: Floats = np.concatenate(frequencies)
        self._bins = np.concatenate(bins)
        self._off_bin = np.flatnonzero(self._bins < 0)
        ends = np.cumsum([len(part) for part in frequencies])
        self.slices = [slice(end - len(p), end) for end, p in zip(ends, frequencies, strict=True)]

    def transform(self, values: Floats) -> NDArray[np.complex128]:
        """`transform` at these frequencies."""
        result = np.fft.rfft(values, self._size)[self._bins]
        result[self._off_bin] = transform(values, self.frequencies[self._off_bin])
        return result


def find_peaks(frequencies: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Where a sampled curve has local maxima, ends included, and how high they are.

    A parabola through each peak and its neighbours places it between the samples.
    """
    middle = np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:])) + 1
    x, y = frequencies[middle], values[middle]
    left, right = x - frequencies[middle - 1], frequencies[middle + 1] - x
    rise, fall = (y - values[middle - 1]) / left, (y - values[middle + 1]) / right
    slope = (rise * right - fall * left) / (left + right)
    shift = slope * (left + right) / (2 * (rise + fall))
    ends = [end for end, inner in ((0, 1), (-1, -2)) if values[end] >= values[inner]]
    return (
        np.concatenate([x + shift, frequencies[ends]]),
        np.concatenate([y + slope * shift / 2, values[ends]]),
    )
