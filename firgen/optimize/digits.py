"""Constants as shifts and adds: signed digits, and what one adder can make of two numbers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]


def odd_part(value: int) -> int:
    """The fundamental of a constant: its magnitude without factors of two. Zero stays zero."""
    return abs(value) // (value & -value) if value else 0


def odd_parts(values: Ints) -> Ints:
    """`odd_part` of each element."""
    return np.abs(values) // np.maximum(values & -values, 1)


def signed_digits(value: int) -> list[int]:
    """The fewest signed powers of two that sum to `value`, lowest first.

    >>> signed_digits(23)
    [-1, -8, 32]
    """
    digits = []
    while value:
        low = value & -value
        digits.append(-low if value & (2 * low) else low)
        value -= digits[-1]
    return digits


def digit_counts(values: Ints) -> NDArray[Any]:
    """The number of `signed_digits` of each element, which must be positive and under 2^61."""
    return np.bitwise_count((3 * values) ^ values)


def least_depth(value: int) -> int:
    """The fewest adders in series that can make `value`: a balanced tree over its digits."""
    return max(len(signed_digits(value)) - 1, 0).bit_length()


def halves(value: int) -> tuple[int, int]:
    """Two fundamentals, each with half of the digits, that one adder joins into `value`."""
    digits = signed_digits(value)
    middle = len(digits) // 2
    return odd_part(sum(digits[:middle])), odd_part(sum(digits[middle:]))


def combine(first: Ints, second: Ints, bits: int) -> Ints:
    """All that one adder makes of two fundamentals, along a new last axis; 0 where too wide.

    The relation is its own inverse: `c` is in `combine(a, b)` exactly when `a` is in
    `combine(c, b)`. So it also gives the operands that, with `b`, would make `c`.
    """
    a, b = first[..., None], second[..., None]
    shifts = np.arange(1, bits + 1)
    high_a, high_b = a << shifts, b << shifts
    parts = [high_a + b, high_a - b, high_b + a, high_b - a, odd_parts(a + b), odd_parts(a - b)]
    made = np.abs(np.concatenate(parts, axis=-1))
    made *= made < (1 << bits)
    return made
