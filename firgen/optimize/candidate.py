"""A set of words for a design, measured."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from firgen.design import Design, Response, measure
from firgen.design.target import wanted
from firgen.fixed import FixedFir, Format, choose_formats
from firgen.optimize.cost import estimate
from firgen.optimize.fit import LOOSE_BAND_SLACK


@dataclass(frozen=True)
class Candidate:
    """`words` in `format` that stand for the taps of `design`."""

    design: Design
    words: tuple[int, ...]
    format: Format

    @cached_property
    def response(self) -> Response:
        """The words against the bands."""
        taps = np.ldexp(np.array(self.words, dtype=float), -self.format.fraction)
        spec = self.design.spec
        return measure(taps, spec.filter.bands, None if spec.fixed.free_gain else self.design.gain)

    @property
    def good(self) -> bool:
        """Whether the bands are met, and those without a limit have not been given up for it."""
        allowed = max(1 + 1e-9, LOOSE_BAND_SLACK * self.design.response.error)
        return any(self.words) and self.response.meets_spec and self.response.error <= allowed

    @property
    def peaks(self) -> bool:
        """Whether the words peak between the bands, where the design does not."""
        return bool(self.response.overshoot and not self.design.response.overshoot)

    @property
    def rank(self) -> tuple[bool, bool, bool, float]:
        """Less is better."""
        return not any(self.words), not self.response.meets_spec, self.peaks, self.response.error

    @cached_property
    def fir(self) -> FixedFir:
        """The whole filter, with the formats of the spec."""
        spec = self.design.spec
        levels = [
            float(wanted(band, band.stop)) if band.derivative else max(band.gains)
            for band in spec.filter.bands
        ]
        level = self.response.gain * (max(levels, default=0) or 1) / spec.filter.interpolation
        return choose_formats(self.words, self.format, spec, level)

    @cached_property
    def cost(self) -> float:
        """What ranks the hardware."""
        return estimate(self.fir, self.design.spec.hardware).total

    def narrowed(self) -> "Candidate":
        """The same, without high bits that no word uses."""
        return replace(self, format=holding(self.words, self.format.fraction, self.format.signed))


def holding(words: Sequence[int], fraction: int, signed: bool) -> Format:
    """The narrowest format that holds the words."""
    bits = Format.holding(min(words), max(words)).bits
    return Format(max(bits - (not signed), 1), fraction, signed)
