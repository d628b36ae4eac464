"""Convolution in floating point, each way with the bound within which it is exact.

A kernel takes a window of shape (channels, history + periods x step) and returns the sums, as
whole floats of shape (channels, periods x outputs).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import as_strided

from firgen.fixed.limbs import Words

_EXACT = 1 << 53  # float64 holds every integer up to here
_MAX_MATRIX = 1 << 21  # entries


@dataclass(frozen=True)
class Geometry:
    """The pattern of a rate change: each period takes `step` inputs and gives `outputs`."""

    up: int
    down: int
    step: int
    outputs: int
    history: int  # the samples before its newest that an output may need

    @classmethod
    def of(cls, taps: int, up: int, down: int) -> Self:
        common = math.gcd(up, down)
        return cls(up, down, down // common, up // common, (taps - 1) // up)

    def periods(self, window: Words) -> int:
        """The periods that a window holds."""
        return int(window.shape[1] - self.history) // self.step


def _laid_out(window: Words, stride: int, length: int) -> Words:
    """All channels as one float signal of `length`, each starting `stride` after the last."""
    channels, width = window.shape
    signal = np.empty(length)
    rows = signal[: channels * stride].reshape(channels, stride)
    rows[:, :width] = window
    rows[:, width:] = 0
    signal[channels * stride :] = 0
    return signal


class MatrixKernel:
    """Blocks of samples times a Toeplitz matrix of the taps, which BLAS does at full speed."""

    def __init__(self, words: Sequence[int], geometry: Geometry) -> None:
        self._geometry = geometry
        self._periods, height = self._shape(geometry)
        output = np.arange(self._periods * geometry.outputs)
        tap = output * geometry.down + (geometry.history - np.arange(height))[:, None] * geometry.up
        self._matrix = np.array([*words, 0], float)[
            np.where((tap < 0) | (tap > len(words)), -1, tap)
        ]

    @staticmethod
    def _shape(geometry: Geometry) -> tuple[int, int]:
        """The periods in a block, and the samples that the block reads."""
        columns = 16 if geometry.history < 256 else 32
        periods = max(min(columns // geometry.outputs, (geometry.history + 16) // geometry.step), 1)
        newest = (periods * geometry.outputs - 1) * geometry.down // geometry.up
        return periods, geometry.history + newest + 1

    @classmethod
    def cost(cls, geometry: Geometry) -> float:
        """The time for one output, counted in multiply-adds."""
        periods, height = cls._shape(geometry)
        return height + 40 if height * periods * geometry.outputs <= _MAX_MATRIX else math.inf

    @staticmethod
    def largest_sample(words: Sequence[int], geometry: Geometry) -> int:
        """Within this size every partial sum is an integer that float64 holds, in any order."""
        branches = (words[phase :: geometry.up] for phase in range(geometry.up))
        return _EXACT // max(1, *(sum(map(abs, branch)) for branch in branches))

    def __call__(self, window: Words) -> Words:
        geometry, (height, columns) = self._geometry, self._matrix.shape
        hop = self._periods * geometry.step
        blocks = -(-window.shape[1] // hop)
        # BLAS cannot read rows that overlap, so blocks are dealt into piles in which they do not.
        piles = -(-height // hop)
        depth = -(-len(window) * blocks // piles)
        signal = _laid_out(window, blocks * hop, depth * piles * hop + height)
        rows = as_strided(signal, (piles, depth, height), (8 * hop, 8 * hop * piles, 8))
        sums = np.empty((depth, piles, columns))
        np.matmul(rows, self._matrix, out=sums.transpose(1, 0, 2))
        by_channel = sums.reshape(-1)[: len(window) * blocks * columns].reshape(len(window), -1)
        return by_channel[:, : geometry.periods(window) * geometry.outputs]


class FftKernel:
    """Overlap-save convolution at a single rate, rounded to the nearest integer."""

    def __init__(self, words: Sequence[int], geometry: Geometry) -> None:
        self._history = geometry.history
        self._size = self._size_for(geometry)
        self._spectrum = np.fft.rfft(np.array(words, float), self._size)

    @staticmethod
    def _size_for(geometry: Geometry) -> int:
        return 8 << max(geometry.history.bit_length(), 8)

    @staticmethod
    def cost(geometry: Geometry) -> float:
        """The time for one output, in the multiply-adds of `MatrixKernel`."""
        return 270 if geometry.up == geometry.down == 1 else math.inf

    @classmethod
    def largest_sample(cls, words: Sequence[int], geometry: Geometry) -> int:
        """Within this size the error of every output is under one half.

        Each of the log2(size) stages of the three transforms adds a relative error of at most
        (1 + sqrt 5 + t) x 2^-53, from a sum, a complex product and a twiddle factor that is off by
        t x 2^-53; the error of an output is at most their total times the 2-norms of the block
        and of the taps. With t = 2 that is 16 x 2^-53 a stage; twice as much is allowed for here.
        """
        size = cls._size_for(geometry)
        norms = math.isqrt(size * sum(word * word for word in words)) + 1
        return _EXACT // (2 * 32 * size.bit_length() * norms)

    def __call__(self, window: Words) -> Words:
        channels, width = window.shape
        hop = self._size - self._history
        blocks = -(-(channels * width - self._history) // hop)
        signal = _laid_out(window, width, blocks * hop + self._history)
        spectra = np.fft.rfft(as_strided(signal, (blocks, self._size), (8 * hop, 8)))
        spectra *= self._spectrum
        sums = np.empty(blocks * hop + self._history)
        valid = np.fft.irfft(spectra, self._size)[:, self._history :]
        np.rint(valid, out=sums[: blocks * hop].reshape(blocks, hop))
        return sums[: channels * width].reshape(channels, width)[:, : width - self._history]
