"""A value in the pipeline, with the range that it can take and the clock at which it is there."""

from dataclasses import dataclass, replace
from typing import Self

from amaranth import Cat, Const, Shape, Value, signed, unsigned

from firgen.fixed import Format
from firgen.fixed.terms import trailing_zeros


def shape_holding(low: int, high: int) -> Shape:
    """The narrowest shape for a range; unsigned where nothing in it is negative."""
    if low >= 0:
        return unsigned(max(high.bit_length(), 1))
    return signed(max((~low).bit_length(), max(high, 0).bit_length()) + 1)


def low_bits(value: Value, count: int) -> Value:
    """The lowest `count` bits of a number, extended where it has fewer."""
    fill = value[-1] if value.shape().signed else Const(0, 1)
    return Cat(value[:count], fill.replicate(max(count - len(value), 0)))


def _as_shape(value: Value, shape: Shape) -> Value:
    bits = low_bits(value, shape.width)
    return bits.as_signed() if shape.signed else bits


@dataclass(frozen=True, eq=False)
class Word:
    """The number `value` x 2^`shift`, or minus that if `negated`; `value` is in `low`..`high`.

    Shifts and signs are carried along instead of built, since the next adder takes them for
    free. `stage` counts clocks since the sample was accepted. Registers that carry a `cleared`
    word are reset: flags need that, data does not.
    """

    value: Value
    low: int
    high: int
    stage: int
    name: str
    shift: int = 0
    negated: bool = False
    cleared: bool = False

    @classmethod
    def bits(cls, value: Value, stage: int, name: str, *, cleared: bool = False) -> Self:
        """Control or side-band bits, with no meaning as a number."""
        return cls(value.as_unsigned(), 0, (1 << len(value)) - 1, stage, name, cleared=cleared)

    @property
    def shape(self) -> Shape:
        """The narrowest register for `value`."""
        return shape_holding(self.low, self.high)

    @property
    def magnitude(self) -> int:
        """The largest absolute value of the number."""
        return max(-self.low, self.high) << self.shift

    def within(self, low: int, high: int) -> Self:
        """Cut `value` to a range that it is known to keep, or that it wraps into."""
        return replace(
            self, value=_as_shape(self.value, shape_holding(low, high)), low=low, high=high
        )

    def wrapped(self, bits: int) -> Self:
        """Drop the bits of the number that lie above the lowest `bits`."""
        kept = Format(max(bits - self.shift, 1))
        return self if self.shape.width <= kept.bits else self.within(kept.min_word, kept.max_word)

    def scaled(self, constant: int) -> Self:
        """Times the sign and the factors of two of `constant`, which cost nothing."""
        shift = self.shift + trailing_zeros(constant)
        return replace(self, shift=shift, negated=self.negated != (constant < 0))

    def positive(self) -> Self:
        """The same number with its sign built in."""
        if not self.negated:
            return self
        return replace(self, value=-self.value, negated=False).within(-self.high, -self.low)

    def at_shift(self, shift: int) -> Self:
        """The same number with low zeros built in, or with known low zeros taken out."""
        up = self.shift - shift
        if up >= 0:
            value, low, high = self.value.shift_left(up), self.low << up, self.high << up
        else:
            value, low, high = self.value.shift_right(-up), self.low >> -up, self.high >> -up
        return replace(self, value=value, shift=shift).within(low, high) if up else self

    def plain(self) -> Self:
        """The same number as `value` alone."""
        return self.positive().at_shift(0)


def combine(first: Word, second: Word) -> Word:
    """The sum of two independent words of one stage. Bits that only one has skip the adder."""
    subtract = first.negated != second.negated
    if first.negated if subtract else first.shift > second.shift:
        first, second = second, first
    first = first.at_shift(min(first.shift, second.shift))
    gap = second.shift - first.shift
    upper = first.value.shift_right(gap)
    if subtract:
        upper, low, high = upper - second.value, -second.high, -second.low
    else:
        upper, low, high = upper + second.value, second.low, second.high
    value = Cat(low_bits(first.value, gap), upper)
    total = replace(first, value=value.as_signed() if upper.shape().signed else value)
    return total.within(first.low + (low << gap), first.high + (high << gap))
