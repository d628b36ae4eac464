"""Integers too wide for a machine word, as arrays of pieces that are not."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Words = NDArray[Any]

# The widest word kept in int64: rounding and wrapping each need a bit of room above it.
NARROW_BITS = 61

_DIGIT = 32
_DIGIT_MASK = (1 << _DIGIT) - 1


def split(words: Any, width: int, count: int) -> list[Any]:
    """`count` pieces of `width` bits, lowest first. Only the last is signed."""
    if count == 1:
        return [words]
    mask = (1 << width) - 1
    low = [(words >> (index * width)) & mask for index in range(count - 1)]
    return [*low, words >> ((count - 1) * width)]


def droppable(shift: int, bits: int) -> int:
    """The low bits that `join` may drop from a word of `bits` that is to lose `shift`."""
    return max(min(shift, bits) - 2, 0)


def join(parts: Iterable[tuple[Words, int]], bits: int, drop: int = 0) -> Words:
    """The sum of `part << offset`, which fits `bits`, without its lowest `drop` bits.

    Parts are int64 and under 2^54. The last bit that stays is set if it or any below it was, so
    rounding off two more bits, or more, gives what it would have given on the whole sum.
    """
    if bits <= NARROW_BITS and not drop:
        # Parts may be larger than their sum; int64 wraps, and the sum comes out right.
        shifted = (part << offset if offset else part for part, offset in parts)
        return sum(shifted, start=next(shifted))
    pad = -drop % _DIGIT  # puts the cut between two digits
    digits = _digits(((part, offset + pad) for part, offset in parts), bits + pad)
    cut = (drop + pad) // _DIGIT
    kept = digits[cut:]
    if cut:
        kept[0] |= np.any(digits[:cut], axis=0)
    # Two digits make a machine word, which halves the work on Python integers.
    total = kept.pop()
    if kept:
        total = (total << _DIGIT) | kept.pop()
    if bits - drop > NARROW_BITS:
        total = total.astype(object)
    while len(kept) > 1:
        pair = (kept.pop() << _DIGIT | kept.pop()).view(np.uint64)
        total = (total << 2 * _DIGIT) | pair.astype(object)
    return (total << _DIGIT) | kept[0].astype(object) if kept else total


def _digits(parts: Iterable[tuple[Words, int]], bits: int) -> list[Words]:
    """The sum in two's complement digits, lowest first. Only the last is signed."""
    count = -(-bits // _DIGIT)
    digits: list[Words] = []
    for part, offset in parts:
        digits = digits or [np.zeros_like(part) for _ in range(count)]
        place, up = divmod(offset, _DIGIT)
        if place < count:
            digits[place] += (part << up) & _DIGIT_MASK
        if place + 1 < count:
            digits[place + 1] += part >> (_DIGIT - up)
    for place in range(count - 1):
        digits[place + 1] += digits[place] >> _DIGIT
        digits[place] &= _DIGIT_MASK
    digits[-1] = (digits[-1] << _DIGIT) >> _DIGIT
    return digits
