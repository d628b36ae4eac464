"""The model with state: a filter that is fed in chunks."""

from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from threadpoolctl import ThreadpoolController

from firgen.errors import InputError
from firgen.fixed.checks import as_words, word_type
from firgen.fixed.kernels import Geometry
from firgen.fixed.limbs import Words
from firgen.fixed.model import FixedFir
from firgen.fixed.output import OutputStage
from firgen.fixed.reload import loaded_set
from firgen.fixed.sums import exact_sums

_BLOCK = 1 << 15  # words worked on at once: few enough to stay in the cache
_MAX_BLOCK = 1 << 20


class FirStream:
    """A running filter, from `FixedFir.stream()`. Chunks may have any length.

    `overflows` counts the outputs that saturated or wrapped, and `flags` marks those of the last
    chunk. `sum_wraps` counts the sums that a narrow accumulator wrapped, which no core can see.
    """

    def __init__(self, fir: FixedFir) -> None:
        self.fir = fir
        self.overflows = 0
        self.sum_wraps = 0
        self.flags: NDArray[np.bool_] = np.zeros(0, bool)
        self._geometry = Geometry.of(len(fir.coefficients), fir.interpolation, fir.decimation)
        self._sums = exact_sums(fir, self._geometry, fir.coefficients)
        self._stage = OutputStage(fir, self._sums.drop)
        self._next_set: list[int] | None = None
        self._seen = self._sent = 0
        # The words since the start of the current period, after the history that it needs.
        self._kept = np.zeros(self._geometry.history * fir.channels, word_type(fir.input))
        self._period = 0

    def process(self, words: ArrayLike) -> NDArray[Any]:
        """The output words that these input words complete, flat or by rows as they came."""
        array = self._checked(words)
        flat, channels = array.reshape(-1), self.fir.channels
        first = self._sent
        outputs = np.empty(self._due(self._seen + flat.size) - first, word_type(self.fir.output))
        flags = np.zeros(outputs.size, bool)
        start, block = 0, self._block()
        with _one_blas_thread() if flat.size >= _BLOCK else nullcontext():
            while start < flat.size:
                rest_of_row = -self._seen % channels
                if self._next_set is not None and not rest_of_row:
                    self._sums = exact_sums(self.fir, self._geometry, self._next_set)
                    self._next_set = None
                stop = start + (block if self._next_set is None else rest_of_row)
                done = self._sent - first
                self._feed(flat[start:stop], outputs[done:], flags[done:])
                start = stop
        shape = (-1, channels) if array.ndim == 2 else (-1,)
        self.flags = flags.reshape(shape)
        return outputs.reshape(shape)

    def reload(self, sequence: ArrayLike) -> bool:
        """Load a sequence from `FixedFir.load_sequence`, from the next sample of channel 0 on.

        A sequence of the wrong length changes nothing and gives False, as the core's `coef_error`.
        """
        words = loaded_set(self.fir, sequence)
        if words is not None:
            self._next_set = words
        return words is not None

    def _checked(self, words: ArrayLike) -> Words:
        array, channels = as_words(words, self.fir.input, "input"), self.fir.channels
        if array.ndim != 1 and array.shape[1:] != (channels,):
            raise InputError(
                f"input has the shape {array.shape}; give a flat array of words, "
                f"or one of shape (n, {channels}), with a column for each channel."
            )
        if array.ndim == 2 and self._seen % channels:
            raise InputError(
                f"input has whole rows, but the last chunk ended before channel "
                f"{self._seen % channels}. Finish that row with a flat array first."
            )
        return array

    def _block(self) -> int:
        """The input words for one step: enough that the history is a small part of the work."""
        fir, geometry = self.fir, self._geometry
        useful = fir.channels * 56 * max(geometry.history, geometry.step)
        widest = min(max(_BLOCK, useful), _MAX_BLOCK)
        return max(min(widest, _MAX_BLOCK * geometry.step // geometry.outputs), fir.channels)

    def _due(self, seen: int) -> int:
        """How many outputs `seen` input words complete. None overtakes an earlier channel."""
        fir = self.fir
        rows, partial = divmod(seen, fir.channels)
        whole = -(-rows * fir.interpolation // fir.decimation)
        begun = whole * fir.decimation // fir.interpolation == rows
        return whole * fir.channels + partial * begun

    def _feed(self, words: Words, outputs: Words, flags: NDArray[np.bool_]) -> None:
        geometry, channels = self._geometry, self.fir.channels
        taken, given = geometry.step * channels, geometry.outputs * channels  # words a period
        self._seen += words.size
        # Zeros fill the last period; the outputs that they reach are not due yet.
        padding = np.zeros(-self._seen % taken, self._kept.dtype)
        window = np.concatenate((self._kept, words, padding), dtype=padding.dtype, casting="unsafe")
        count = self._due(self._seen) - self._sent
        if count:
            skip = self._sent - self._period * given
            sums = self._sums(window.reshape(-1, channels).T).T.reshape(-1)[skip : skip + count]
            overflows, wraps = self._stage(sums, outputs[:count], flags[:count])
            self.overflows += overflows
            self.sum_wraps += wraps
            self._sent += count
        finished = self._seen // taken - self._period
        self._kept = window[finished * taken : window.size - padding.size].copy()
        self._period += finished


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def _one_blas_thread() -> AbstractContextManager[Any]:
    """Threads gain nothing on blocks this small, and lose a great deal on a busy machine."""
    return _thread_pools().limit(limits=1, user_api="blas")
