"""The coefficient words, as tables for a short filter and as a plain list for a long one."""

from firgen.fixed import FixedFir

MOST_IN_TABLES = 256


def word_tables(fir: FixedFir) -> list[list[tuple[int, int, str, str]]]:
    """Tables to stand side by side. A row has the tap, its word, that in hex, and its value."""
    form = fir.coefficient
    rows = [
        (tap, word, f"{word % (1 << form.bits):0{-(-form.bits // 4)}x}", f"{value:.5g}")
        for tap, (word, value) in enumerate(zip(fir.coefficients, _values(fir), strict=True))
    ]
    height = max(-(-len(rows) // 3), 8) if len(rows) <= 96 else 32
    return [rows[first : first + height] for first in range(0, len(rows), height)]


def word_listing(fir: FixedFir) -> str:
    """Lines of words, each led by the tap of its first."""
    words = [str(word) for word in fir.coefficients]
    width = max(map(len, words)) + 1
    across = next((count for count in (16, 10, 8, 4, 2) if count * width <= 100), 1)
    return "\n".join(
        f"{first:5}:" + "".join(word.rjust(width) for word in words[first : first + across])
        for first in range(0, len(words), across)
    )


def _values(fir: FixedFir) -> list[float]:
    return [word * 2.0**-fir.coefficient.fraction for word in fir.coefficients]
