"""The coefficients' format, and the words that need no search."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from firgen.design import Design
from firgen.design.target import gaps
from firgen.errors import InputError
from firgen.fixed import Format
from firgen.optimize.boxcar import boxcar_pattern
from firgen.optimize.candidate import Candidate, holding
from firgen.optimize.fit import Scale, Unknowns, search_grid
from firgen.spec import FormatSpec
from firgen.spec.limits import MAX_BITS, MAX_FRACTION

DEFAULT_BITS = 16

_EXACT_BITS = 56  # a float's largest tap has no more to give
_FACTOR_BITS = 12  # a moving average's gain is right to 0.1% or better
_SIZES = 48  # that rounding tries with a free gain
_PLAY = 0.02


def asked_format(design: Design) -> FormatSpec:
    """The spec's format, with gaps filled from the coefficient file."""
    asked, hint = design.spec.fixed.coefficients, design.coefficient_hint
    if design.words is None:
        # Half of the file's format and half of another would be neither.
        return hint if asked == FormatSpec() else asked
    fraction = hint.fraction if asked.fraction is None else asked.fraction
    if asked.bits is None and asked.signed and hint.bits:
        return replace(hint, fraction=fraction or 0)
    return replace(asked, fraction=fraction or 0)


def given_words(design: Design, words: tuple[int, ...]) -> Candidate:
    """Words that the user wrote, unchanged."""
    asked = asked_format(design)
    least = _least_format(design, words, asked.fraction or 0, asked)
    bits = asked.bits or max(least.bits, DEFAULT_BITS * design.spec.hardware.reloadable)
    return Candidate(design, words, replace(least, bits=bits))


def _least_format(design: Design, words: Sequence[int], fraction: int, asked: FormatSpec) -> Format:
    """The narrowest format for the words; it is an error if they do not fit `asked`."""
    place = f"{design.spec.source}: fixed.coefficients"
    if min(words) < 0 and not asked.signed:
        raise InputError(
            f"{place}.signed is false, but tap {words.index(min(words))} is negative. Leave it out."
        )
    needed = max((~w if w < 0 else w).bit_length() for w in words) + asked.signed
    if needed > (asked.bits or MAX_BITS):
        limit = (
            f"{place}.bits is {asked.bits}" if asked.bits else f"{place} may have {MAX_BITS} bits"
        )
        largest = max(words, key=abs)
        if design.words is None:
            what = f"the tap {math.ldexp(largest, -fraction):.6g} at fraction {fraction}"
            way_out = "Leave the fraction out" + (", or give more bits." if asked.bits else ".")
        else:
            what, way_out = f"the word {largest}", "Give more bits, or leave them out."
        raise InputError(f"{limit}, but {what} needs {needed}. {way_out}")
    return holding(words, fraction, asked.signed)


class Rounder:
    """Rounds one design's real taps, at any width.

    A moving average, or a cascade of them, becomes one word times its integer pattern, so that a
    running sum gives the same output as any other architecture.
    """

    def __init__(self, design: Design) -> None:
        self.design, self.asked = design, asked_format(design)
        self.pattern = design.proportions or boxcar_pattern(design.taps)
        self._free = design.spec.fixed.free_gain
        self._peak = max(map(abs, design.taps))
        self._least_bits = max(self.pattern or [1]).bit_length() + self.asked.signed
        if self.pattern and (self.asked.bits or MAX_BITS) < self._least_bits:
            raise InputError(
                f"{design.spec.source}: these taps are a multiple of whole numbers up to "
                f"{max(self.pattern)}, which need {self._least_bits} bits, but fixed.coefficients "
                + (
                    f"has {self.asked.bits}. Give more bits, or leave them out."
                    if self.asked.bits
                    else f"may have {MAX_BITS}. Use fewer stages, or a shorter average."
                )
            )

    @cached_property
    def widths(self) -> range:
        """The bits that the spec leaves to choose from."""
        asked, reloadable = self.asked, self.design.spec.hardware.reloadable
        least = max(self._least_bits, DEFAULT_BITS * reloadable)
        if asked.bits:
            return range(asked.bits, asked.bits + 1)
        if asked.fraction is not None and not self._free:
            needed = _least_format(self.design, self._round(asked.fraction), asked.fraction, asked)
            least = max(least, needed.bits)
        elif not self._pattern_alone:
            return range(least, min(self._least_bits + _EXACT_BITS, MAX_BITS) + 1)
        return range(least, least + 1)

    @property
    def default_bits(self) -> int:
        """The width where no band sets one."""
        bits = max(DEFAULT_BITS, self._least_bits + _FACTOR_BITS - 1, self.widths[0])
        return min(bits, self.widths[-1])

    @cached_property
    def _pattern_alone(self) -> bool:
        """Whether a pattern's factor is 1: any scale will do, or the right one is a shift."""
        if not self.pattern or self.design.spec.hardware.reloadable:
            return False
        octaves = math.log2(self._peak / max(self.pattern))
        is_shift = abs(octaves - round(octaves)) < 1e-12 and self.asked.fraction is None
        return self._free or (is_shift and bool(self.design.proportions))

    def _round(self, fraction: int) -> tuple[int, ...]:
        if not self.pattern:
            return tuple(round(math.ldexp(tap, fraction)) for tap in self.design.taps)
        unit = max(self.design.taps, key=abs) / max(self.pattern)
        return tuple(round(math.ldexp(unit, fraction)) * word for word in self.pattern)

    def at_unit_scale(self, bits: int) -> Candidate:
        """Each tap rounded as it is: at the fraction given, or the largest at which all fit."""
        asked = replace(self.asked, bits=bits)
        fraction = None if self._free else asked.fraction
        if fraction is None:
            limits = Format(bits, 0, asked.signed)
            fraction = bits - math.frexp(self._peak)[1] + 1
            while max(words := self._round(fraction)) > limits.max_word or (
                asked.signed and min(words) < limits.min_word
            ):
                fraction -= 1
        words = self._round(fraction)
        if abs(fraction) > MAX_FRACTION:
            raise InputError(
                f"{self.design.spec.source}: the largest tap, {self._peak:.3g}, needs a fraction "
                f"of {fraction}, past the limit of {MAX_FRACTION}. Scale the taps nearer to 1."
            )
        least = _least_format(self.design, words, fraction, asked)
        return Candidate(self.design, words, replace(least, bits=bits))

    def rounded(self, bits: int) -> Candidate:
        """Each tap rounded; with a free gain, at the best of many scales."""
        if self.pattern and self._pattern_alone:
            sign = 1 if self.design.taps[0] > 0 else -1
            words = tuple(sign * word for word in self.pattern)
            _least_format(self.design, words, 0, self.asked)
            return self.candidate(words, bits, max(self.pattern) / self._peak)
        plain = self.at_unit_scale(bits)
        options = [self.candidate(plain.words, bits, 2.0**plain.format.fraction)]
        if self._scale_is_free and any(plain.words):
            options += self._rescaled(bits)
        return min(options, key=lambda c: c.rank) if self.design.spec.filter.bands else options[-1]

    def candidate(self, words: tuple[int, ...], bits: int, times: float) -> Candidate:
        """Words that are about `times` the taps. A free gain is placed nearest the design's."""
        fraction = round(math.log2(times)) if self.asked.fraction is None else self.asked.fraction
        return Candidate(self.design, words, Format(bits, fraction, self.asked.signed))

    @cached_property
    def _scale_is_free(self) -> bool:
        # A half-band filter's centre is only a shift while the scale is a power of two.
        pinned = any(self.design.taps[index] for index in self.design.pinned)
        return self._free and not self.pattern and not pinned

    def scale(self, bits: int) -> Scale:
        """The finest scale at which the taps fit."""
        format = self.at_unit_scale(bits).format
        if not self._scale_is_free:
            return Scale(size=math.ldexp(self.design.gain, format.fraction), format=format)
        size = self.design.gain * format.max_word / self._peak * (1 - _PLAY)
        return Scale(size=size, format=format, play=_PLAY)

    def _rescaled(self, bits: int) -> list[Candidate]:
        """The best few of the scales in the top octave, by a quick look at their response."""
        taps, bands = Unknowns(self.design).taps, self.design.spec.filter.bands
        frequencies = np.linspace(0, 0.5, 4 * len(taps) + 1)
        desired, weights = np.abs(np.fft.rfft(taps, 8 * len(taps))), np.ones_like(frequencies)
        if bands:
            known, *curves = search_grid(self.design, 4)
            desired, weights = (np.interp(frequencies, known, curve) for curve in curves)
            for start, stop in gaps(bands):
                weights[(start < frequencies) & (frequencies < stop)] = 0
        top = Format(min(bits, 52), 0, self.asked.signed).max_word / np.abs(taps).max()
        sizes = top * 2 ** -(np.arange(_SIZES) / _SIZES)
        words = np.rint(np.outer(sizes, taps))
        got = np.abs(np.fft.rfft(words, 8 * len(taps))) / sizes[:, None]
        order = np.argsort((np.abs(got - desired) * weights).max(axis=1), kind="stable")
        return [
            self.candidate(tuple(map(int, words[k])), bits, sizes[k] / self.design.gain)
            for k in order[2::-1]
            if self.asked.signed or words[k].min() >= 0
        ]
