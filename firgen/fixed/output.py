"""From exact sums to output words: the accumulator's wrap, then rounding, then overflow."""

import numpy as np
from numpy.typing import NDArray

from firgen.fixed.format import Format
from firgen.fixed.limbs import NARROW_BITS, Words
from firgen.fixed.model import FixedFir
from firgen.fixed.rounding import output_limits, round_words, wrap_words
from firgen.spec import Overflow


class OutputStage:
    """The last steps of `fir`, on sums that have lost their lowest `drop` bits to `limbs.join`."""

    def __init__(self, fir: FixedFir, drop: int) -> None:
        self._fir = fir
        bits = fir.exact_sum_format.bits
        wraps = fir.sum_format.bits < bits
        self._accumulator = Format(fir.sum_format.bits - drop) if wraps else None
        # Past the whole sum, a longer shift rounds no differently.
        self._shift = min(fir.output_shift, bits + 1) - drop
        self._grows_wide = bits - drop - min(self._shift, 0) > NARROW_BITS
        self._limits = output_limits(fir.output, fir.overflow)

    def __call__(self, sums: Words, outputs: Words, flags: NDArray[np.bool_]) -> tuple[int, int]:
        """Fill `outputs` and set `flags`. Returns how many outputs, and sums, overflowed."""
        fir, (low, high), overflows, wraps = self._fir, self._limits, 0, 0
        if self._accumulator:
            exact, sums = sums, wrap_words(sums, self._accumulator)
            wraps = int(np.count_nonzero(exact != sums))
        if self._grows_wide:
            sums = sums.astype(object, copy=False)
        values = round_words(sums, self._shift, fir.rounding) if self._shift else sums
        if int(values.min()) < low or int(values.max()) > high:
            np.logical_or(values < low, values > high, out=flags)
            overflows = int(np.count_nonzero(flags))
            if fir.output.bits > NARROW_BITS:
                values = values.astype(object, copy=False)
            if fir.overflow is Overflow.WRAP:
                values = wrap_words(values, fir.output)
            else:
                values = values.clip(low, high)
        outputs[:] = values
        return overflows, wraps
