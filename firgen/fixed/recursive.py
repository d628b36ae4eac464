"""The bit-exact model of the frequency-sampling structure, behind the interface of `FixedFir`."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from firgen.errors import InputError
from firgen.fixed.format import Format
from firgen.fixed.limbs import Words
from firgen.fixed.model import FixedFir
from firgen.fixed.output import OutputStage
from firgen.fixed.resonators import Resonators, Section
from firgen.fixed.stream import FirStream


@dataclass(frozen=True, kw_only=True, repr=False)
class ResonatorFir(FixedFir):
    """A filter computed by `structure`. Its `coefficients` are the start of the impulse response,
    for analysis; the output words do not come from them."""

    structure: Resonators

    def __post_init__(self) -> None:
        plain = (self.interpolation, self.decimation, self.channels) == (1, 1, 1)
        if not plain or self.reloadable or self.product:
            raise InputError(
                "a frequency-sampling structure has one rate, one channel, fixed coefficients "
                "and its own inner widths."
            )
        super().__post_init__()

    def stream(self) -> FirStream:
        """A filter at rest that keeps its state from one chunk to the next."""
        return _ResonatorStream(self)

    @property
    def largest_input(self) -> int:
        """The largest magnitude of an input word."""
        return max(-self.input.min_word, self.input.max_word)

    @property
    def residue(self) -> float:
        """A bound on the sum, in output steps, once the input has been zero for `length` + 1
        samples. The part that is not rounding noise then shrinks by `radius` with each sample."""
        left = self.structure.tail * self.largest_input + self.structure.noise
        return math.ldexp(left, self.output.fraction - self.input.fraction)

    @property
    def _extra_fraction(self) -> int:
        return self.structure.guard - self.structure.trim + self.structure.gain_fraction

    @cached_property
    def sum_range(self) -> tuple[int, int]:
        """Bounds on the sum, for any input of any length."""
        structure = self.structure
        gain = float(np.abs(structure.impulse_response()).sum()) * (1 + 1e-9) + structure.tail
        reach = math.ldexp(gain * self.largest_input + structure.noise, self._extra_fraction)
        return -math.ceil(reach), math.ceil(reach)

    @cached_property
    def exact_sum_format(self) -> Format:
        """The narrowest format that holds those bounds."""
        return Format.holding(*self.sum_range, self.input.fraction + self._extra_fraction)


class _ResonatorStream(FirStream):
    """Rounding inside the loops leaves nothing to vectorize, so this runs on Python integers."""

    def __init__(self, fir: ResonatorFir) -> None:
        super().__init__(_without_structure(fir))
        self.fir, self._structure = fir, fir.structure
        self._stage = OutputStage(fir, 0)
        self._history = [0] * fir.structure.length
        self._states = [(0, 0)] * len(fir.structure.sections)
        self._last_sum = 0

    def _feed(self, words: Words, outputs: Words, flags: NDArray[np.bool_]) -> None:
        structure, samples = self._structure, words.tolist()
        guard, comb, fraction = structure.guard, structure.comb, structure.fraction
        line = self._history + samples
        self._history = line[len(samples) :]
        combed = [
            (new << guard) - (old * comb << guard >> fraction)
            for new, old in zip(samples, line, strict=False)
        ]
        sums, level = np.zeros(len(samples) + 1, object), np.zeros(len(samples), object)
        sums[0] = self._last_sum
        for number, section in enumerate(structure.sections):
            target = sums[1:] if section.sample else level
            target += np.array(self._resonate(number, section, combed), object)
        self._last_sum = sums[-1]
        total = sums[1:] - sums[:-1] + (sums[:-1] >> structure.decay + 1) + level
        self.overflows += self._stage(total, outputs[: len(samples)], flags[: len(samples)])[0]
        self._seen += len(samples)
        self._sent += len(samples)

    def _resonate(self, number: int, section: Section, combed: list[int]) -> list[int]:
        """The section's states, trimmed and weighted."""
        decay, fraction, trim = (
            self._structure.decay,
            self._structure.fraction,
            self._structure.trim,
        )
        (_, feedback, gain), (last, before) = section, self._states[number]
        weighted = []
        if section.sample:
            for word in combed:
                last, before = (
                    word + (feedback * last >> fraction) - before + (before >> decay),
                    last,
                )
                weighted.append(gain * (last >> trim))
        else:
            for word in combed:
                last += word - (last >> decay + 1)
                weighted.append(gain * (last >> trim))
        self._states[number] = last, before
        return weighted


def _without_structure(fir: ResonatorFir) -> FixedFir:
    """A one-tap stand-in, from which the stream takes its counters and the size of its blocks."""
    return FixedFir(coefficients=(1,), coefficient=Format(2), input=fir.input, output=fir.input)
