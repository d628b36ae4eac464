"""`FixedFir`: the one source of a filter's words, widths and arithmetic."""

from dataclasses import dataclass
from functools import cached_property
from math import gcd
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from firgen.fixed.format import Format
from firgen.fixed.rounding import round_words
from firgen.fixed.terms import Term, fold_words, folded_range, product_range
from firgen.spec import Overflow, Rounding

if TYPE_CHECKING:
    from firgen.fixed.stream import FirStream


@dataclass(frozen=True, kw_only=True)
class FixedFir:
    """A fixed-point FIR filter, exact at any width.

    `coefficients` are integer words of the format `coefficient`. Sums are exact unless `product`
    (each folded product is rounded to its fraction) or `accumulator` (the sum wraps) is given.
    The sum is rounded to `output`, then `overflow` applies. `channels` take turns in the stream
    of words. A `reloadable` filter has widths for any words of the format; with `fold` it takes
    only sets that have the symmetry of the first.
    """

    coefficients: tuple[int, ...]
    coefficient: Format
    input: Format
    output: Format
    rounding: Rounding = Rounding.HALF_EVEN
    overflow: Overflow = Overflow.SATURATE
    product: Format | None = None
    accumulator: Format | None = None
    interpolation: int = 1
    decimation: int = 1
    channels: int = 1
    reloadable: bool = False
    fold: bool = True

    @staticmethod
    def load(path: str | PathLike[str]) -> "FixedFir":
        """The model of a build, from its manifest or its folder."""
        from firgen.fixed.stored import fir_from_json, read_manifest

        where, data = read_manifest(path)
        return fir_from_json(data, str(where))

    def process(self, words: ArrayLike) -> NDArray[Any]:
        """Filter input words, starting from rest."""
        return self.stream().process(words)

    def stream(self) -> "FirStream":
        """A filter at rest that keeps its state from one chunk to the next."""
        from firgen.fixed.stream import FirStream

        return FirStream(self)

    @property
    def taps(self) -> NDArray[np.float64]:
        """The real values that the words stand for."""
        return np.ldexp(np.array(self.coefficients, dtype=float), -self.coefficient.fraction)

    def terms(self, phase: int = 0) -> list[Term]:
        """The products of one polyphase branch, with ages counted in input samples."""
        # A new set keeps the symmetry of the whole filter, which says nothing of each branch.
        fold = self.fold and not (self.reloadable and self.interpolation > 1)
        branch = self.coefficients[phase :: self.interpolation]
        return fold_words(branch, fold=fold, keep_zeros=self.reloadable)

    @property
    def phases(self) -> range:
        """The polyphase branches that some output uses."""
        return range(0, self.interpolation, gcd(self.interpolation, self.decimation))

    @property
    def product_shift(self) -> int:
        """The fraction bits that each product loses."""
        exact = self.input.fraction + self.coefficient.fraction
        return exact - self.product.fraction if self.product else 0

    def word_range(self, term: Term) -> tuple[int, int]:
        """The words that a term's multiplier may see."""
        if self.reloadable:
            return self.coefficient.min_word, self.coefficient.max_word
        return term.word, term.word

    def term_range(self, term: Term) -> tuple[int, int]:
        """The range of one product, after its rounding."""
        low, high = product_range(self.word_range(term), folded_range(term.sign, self.input))
        shift = self.product_shift
        return round_words(low, shift, self.rounding), round_words(high, shift, self.rounding)

    @cached_property
    def sum_range(self) -> tuple[int, int]:
        """The true worst cases of the sum, before an accumulator wraps it."""
        branches = [[self.term_range(term) for term in self.terms(p)] for p in self.phases]
        return (
            min(sum(low for low, _ in branch) for branch in branches),
            max(sum(high for _, high in branch) for branch in branches),
        )

    @cached_property
    def sum_format(self) -> Format:
        """The format of the sum: `accumulator`, or the narrowest that holds the worst case."""
        fraction = self.input.fraction + self.coefficient.fraction - self.product_shift
        return self.accumulator or Format.holding(*self.sum_range, fraction)

    @property
    def output_shift(self) -> int:
        """The fraction bits that the output drops; negative where it adds zeros."""
        return self.sum_format.fraction - self.output.fraction
