"""Fixed-point formats."""

from dataclasses import dataclass
from typing import Self

from firgen.errors import InputError
from firgen.spec.limits import MAX_FRACTION, MAX_SUM_BITS


@dataclass(frozen=True)
class Format:
    """`bits` in all, sign included; a word stands for word x 2^-`fraction`.

    >>> Format(8, 7).min_word, Format(8, 7).max_word
    (-128, 127)
    """

    bits: int
    fraction: int = 0
    signed: bool = True

    def __post_init__(self) -> None:
        if type(self.bits) is not int or not 1 <= self.bits <= MAX_SUM_BITS:
            raise InputError(f"bits is {self.bits!r}; give a whole number, 1 to {MAX_SUM_BITS}.")
        if type(self.fraction) is not int or abs(self.fraction) > 2 * MAX_FRACTION:
            raise InputError(
                f"fraction is {self.fraction!r}; give a whole number within "
                f"{2 * MAX_FRACTION} of zero."
            )
        if type(self.signed) is not bool:
            raise InputError(f"signed is {self.signed!r}; give true or false.")

    @classmethod
    def holding(cls, low: int, high: int, fraction: int = 0) -> Self:
        """The narrowest signed format that holds every word from `low` to `high`."""
        return cls(max((~w if w < 0 else w).bit_length() for w in (low, high)) + 1, fraction)

    @property
    def min_word(self) -> int:
        """The most negative word."""
        return -(1 << (self.bits - 1)) if self.signed else 0

    @property
    def max_word(self) -> int:
        """The most positive word."""
        return (1 << (self.bits - self.signed)) - 1

    def __str__(self) -> str:
        return f"{self.bits} bits{'' if self.signed else ' unsigned'}, fraction {self.fraction}"
