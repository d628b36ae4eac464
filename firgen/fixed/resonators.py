"""The frequency-sampling structure as integers, with its response and its error bounds.

A comb 1 - r^M z^-M feeds a resonator 1 / (1 - 2r cos(2 pi k / M) z^-1 + r^2 z^-2) for each
non-zero sample k. Their weighted sum passes one shared zero, 1 - r z^-1. Sample 0 has the plain
pole 1 / (1 - r z^-1). Both r^2 = 1 - 2^-`decay` and r = 1 - 2^-(`decay` + 1) are a shift and a
subtraction. Every inner product is rounded down.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from firgen.errors import InputError
from firgen.spec.limits import MAX_BITS, MAX_TAPS

_ROUNDINGS = 3  # in each step of a resonator: one in the comb and two in the loop
_MARGIN = 1.001  # on bounds that are computed in floating point


class Section(NamedTuple):
    """The resonator of one `sample`: the word of 2r cos, unused for sample 0, and of its gain."""

    sample: int
    feedback: int
    gain: int


@dataclass(frozen=True, kw_only=True)
class Resonators:
    """`comb` (r^M) and each `feedback` have `fraction` bits; each `gain` has `gain_fraction`.

    States have `guard` bits below the input's last, and lose `trim` of them before their gain.
    """

    length: int
    decay: int
    fraction: int
    comb: int
    sections: tuple[Section, ...]
    gain_fraction: int
    guard: int = 0
    trim: int = 0

    def __post_init__(self) -> None:
        counts = (self.decay, self.fraction, self.guard, self.trim)
        words = (self.length, self.comb, self.gain_fraction, *(n for s in self.sections for n in s))
        if (
            any(type(n) is not int for n in (*counts, *words))
            or not all(0 <= n <= MAX_BITS for n in counts)
            or not (1 <= self.length <= MAX_TAPS and 1 <= self.decay <= 40 and self.sections)
        ):
            raise InputError("the frequency-sampling structure has a size out of range.")
        for section in self.sections:
            # Exact: the poles are a complex pair, and so both have the radius r, which is under 1.
            real = section.feedback**2 << self.decay >= (2**self.decay - 1) << 2 * self.fraction + 2
            if section.sample and real:
                raise InputError(
                    f"with {self.fraction} fraction bits, the poles of frequency sample "
                    f"{section.sample} fall on the real axis. Give the coefficients more bits."
                )

    @property
    def radius(self) -> float:
        """The radius of the outermost quantized pole."""
        return max(abs(self.pole(section)) for section in self.sections)

    def pole(self, section: Section) -> complex:
        """The quantized pole of a section, in the upper half plane."""
        if not section.sample:
            return complex(self._zero)
        radius = math.sqrt(1 - 2.0**-self.decay)
        return cmath.rect(radius, math.acos(section.feedback / 2**self.fraction / (2 * radius)))

    def transform(self, frequencies: NDArray[Any]) -> NDArray[np.complex128]:
        """The complex response of the quantized structure, without its rounding noise."""
        delay = np.exp(-2j * np.pi * frequencies)
        total = np.zeros_like(delay)
        for section in self.sections:
            pole = self.pole(section)
            term = self._gain(section) / (1 - pole * delay)
            if section.sample:
                term *= (1 - self._zero * delay) / (1 - pole.conjugate() * delay)
            total += term
        return total * (1 - self._comb * np.exp(-2j * np.pi * frequencies * self.length))

    def impulse_response(self) -> NDArray[np.float64]:
        """The first `length` + 1 values. What follows is under `tail` in all."""
        total = np.zeros(self.length + 1)
        for section in self.sections:
            state = self._state_response(section)
            if section.sample:
                state[1:] -= self._zero * state[:-1]
            total += self._gain(section) * state
        return total

    @property
    def tail(self) -> float:
        """A bound on the summed magnitude of the later response, left by inexact cancellation."""
        return sum(
            abs(self._gain(s)) * self._shaped(s) * self._state_tail(s) for s in self.sections
        )

    @property
    def noise(self) -> float:
        """A bound on the error of all inner rounding, for any input, in units of the input's last
        bit. It holds for ever, so the structure cannot drift and its limit cycles stay below it."""
        loops = sum(
            abs(self._gain(s)) * (1 + self._shaped(s) * self._ringing(s)) for s in self.sections
        )
        trims = 2 * sum(abs(self._gain(s)) for s in self.sections) + 2.0**-self.gain_fraction
        return _MARGIN * (_ROUNDINGS * loops + trims * 2**self.trim) / 2**self.guard

    def state_limit(self, section: Section, largest_input: int) -> int:
        """A bound on the magnitude of a section's state word."""
        gain = np.abs(self._state_response(section)).sum() + self._state_tail(section)
        signal = gain * largest_input * 2**self.guard
        return math.ceil(_MARGIN * (signal + _ROUNDINGS * self._ringing(section)))

    def sum_limit(self, sections: Sequence[Section], largest_input: int) -> int:
        """A bound on the sum of the sections' trimmed and weighted states, which partly cancel."""
        head = np.abs(sum(float(s.gain) * self._state_response(s) for s in sections)).sum()
        tail = sum(abs(s.gain) * self._state_tail(s) for s in sections)
        noise = sum(abs(s.gain) * (_ROUNDINGS * self._ringing(s) + 2**self.trim) for s in sections)
        signal = (head + tail) * largest_input * 2**self.guard
        return math.ceil(_MARGIN * (signal + noise) / 2**self.trim)

    def to_json(self) -> dict[str, Any]:
        """The `structure` of a manifest."""
        return vars(self) | {"sections": [section._asdict() for section in self.sections]}

    @classmethod
    def from_json(cls, data: Any) -> "Resonators":
        """The inverse of `to_json`."""
        try:
            return cls(**data | {"sections": tuple(Section(**row) for row in data["sections"])})
        except (TypeError, KeyError) as error:
            raise InputError(f'"structure" is not one that firgen wrote ({error}).') from error

    @property
    def _zero(self) -> float:
        return 1 - 2.0 ** -(self.decay + 1)

    @property
    def _comb(self) -> float:
        return math.ldexp(self.comb, -self.fraction)

    def _gain(self, section: Section) -> float:
        return math.ldexp(section.gain, -self.gain_fraction)

    def _ringing(self, section: Section) -> float:
        """A bound on the summed magnitude of a resonator's own impulse response."""
        pole = self.pole(section)
        return 1 / (1 - abs(pole)) / (math.sin(cmath.phase(pole)) if section.sample else 1)

    def _shaped(self, section: Section) -> float:
        """What the shared zero leaves of a section's ringing."""
        return abs(1 - self._zero / self.pole(section)) if section.sample else 1

    def _state_response(self, section: Section) -> NDArray[Any]:
        pole, steps = self.pole(section), np.arange(self.length + 1)
        state = (pole ** (steps + 1)).imag / pole.imag if section.sample else pole.real**steps
        state[-1] -= self._comb
        return state

    def _state_tail(self, section: Section) -> float:
        miss = abs(self.pole(section) ** self.length - self._comb) + 1e-15 * self.length
        return _MARGIN * miss * self._ringing(section)
