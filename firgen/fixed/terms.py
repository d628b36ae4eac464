"""The products that make one output: which taps fold, and how large the sum can get."""

from collections.abc import Sequence
from typing import NamedTuple

from firgen.fixed.format import Format


class Term(NamedTuple):
    """`word` x (x[n - `age`] + `sign` x x[n - `mirror`]); `sign` is 0 for a tap on its own."""

    word: int
    age: int
    mirror: int = 0
    sign: int = 0


def symmetry(words: Sequence[int]) -> int:
    """1 if the words read the same backwards, -1 if they read negated, else 0."""
    for sign in (1, -1):
        if all(a == sign * b for a, b in zip(words, reversed(words), strict=True)):
            return sign
    return 0


def fold_words(words: Sequence[int], *, fold: bool = True, keep_zeros: bool = False) -> list[Term]:
    """The terms of a filter, youngest first. Zeros at either end do not spoil symmetry."""
    ages = [age for age, word in enumerate(words) if word or keep_zeros]
    if not ages:
        return []
    ends = ages[0] + ages[-1]
    sign = symmetry(words[ages[0] : ages[-1] + 1]) if fold else 0
    if not sign:
        return [Term(words[age], age) for age in ages]
    terms = [Term(words[age], age, ends - age, sign) for age in ages if 2 * age < ends]
    if ends % 2 == 0 and sign > 0 and ends // 2 in ages:
        terms.append(Term(words[ends // 2], ends // 2))
    return terms


def trailing_zeros(word: int) -> int:
    """The factors of two in a word that is not zero."""
    return (word & -word).bit_length() - 1


def folded_range(sign: int, samples: Format) -> tuple[int, int]:
    """The range of a term's pre-added samples."""
    low, high = samples.min_word, samples.max_word
    return {0: (low, high), 1: (2 * low, 2 * high), -1: (low - high, high - low)}[sign]


def product_range(first: tuple[int, int], second: tuple[int, int]) -> tuple[int, int]:
    """The range of a product of two independent ranges."""
    corners = [a * b for a in first for b in second]
    return min(corners), max(corners)
