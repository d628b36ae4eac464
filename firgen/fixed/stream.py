"""The model with state: a filter that is fed in chunks."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from firgen.fixed.model import FixedFir
from firgen.fixed.rounding import output_limits, round_words, wrap_words
from firgen.spec import Overflow


class FirStream:
    """A running filter. `overflows` counts the outputs that saturated or wrapped."""

    def __init__(self, fir: FixedFir) -> None:
        self.fir = fir
        self.overflows = 0
        self._seen: list[int] = []
        self._sent = 0

    def process(self, words: ArrayLike) -> NDArray[Any]:
        """The output words that these input words complete."""
        fir, seen, outputs = self.fir, self._seen, []
        seen += [int(word) for word in np.asarray(words, dtype=object)]
        terms = {phase: fir.terms(phase) for phase in fir.phases}
        low, high = output_limits(fir.output, fir.overflow)
        while True:
            index, channel = divmod(self._sent, fir.channels)
            row, phase = divmod(index * fir.decimation, fir.interpolation)
            newest = row * fir.channels + channel
            if newest >= len(seen):
                return np.array(outputs, dtype=np.int64 if fir.output.bits < 64 else object)
            total = 0
            for word, age, mirror, sign in terms[phase]:
                a, b = (seen[newest - k * fir.channels] if k <= row else 0 for k in (age, mirror))
                total += round_words(word * (a + sign * b), fir.product_shift, fir.rounding)
            value = round_words(wrap_words(total, fir.sum_format), fir.output_shift, fir.rounding)
            self.overflows += not low <= value <= high
            wraps = fir.overflow is Overflow.WRAP
            outputs.append(wrap_words(value, fir.output) if wraps else min(max(value, low), high))
            self._sent += 1
