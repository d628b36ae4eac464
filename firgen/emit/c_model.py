"""The bit-exact model as C99 that needs no library."""

from itertools import accumulate
from typing import Any

from firgen.emit.templates import render
from firgen.fixed import FixedFir
from firgen.fixed.rounding import output_limits


def c_model(name: str, fir: FixedFir) -> dict[str, str]:
    """`NAME.h` and `NAME.c`."""
    ports = (fir.input, fir.coefficient, fir.output)
    wide_words = any(of.bits - of.signed > 63 for of in ports)
    bits = _widest_value(fir)
    limbs = -(-bits // 32) if bits > 63 else 0

    def literal(word: int) -> str:
        if wide_words:
            return "{{" + ",".join(hex(word >> 32 * i & 0xFFFFFFFF) for i in range(limbs)) + "}}"
        return "INT64_MIN" if word == -(1 << 63) else str(word)

    lowest, highest = output_limits(fir.output, fir.overflow)
    words, tables = _tables(fir)
    values = {
        "name": name,
        "NAME": name.upper(),
        "fir": fir,
        "wide_words": wide_words,
        "limbs": limbs,
        "history": -(-len(fir.coefficients) // fir.interpolation),
        "max_outputs": 1 + (fir.interpolation - 1) // fir.decimation * fir.channels,
        "lowest": literal(lowest),
        "highest": literal(highest),
        "words": [literal(word) for word in words],
        **tables,
    }
    return {f"{name}.{kind}": render(f"model.{kind}.j2", **values) for kind in "hc"}


def _widest_value(fir: FixedFir) -> int:
    """The bits that hold every value on the way, with room for a rounding bias and a comparison."""
    total = max(fir.exact_sum_format.bits, fir.sum_format.bits)
    product = fir.product_bits + fir.product_shift
    output = max(total - min(fir.output_shift, 0), fir.output_shift, fir.output.bits)
    return max(product, output, fir.input.bits + 1, fir.coefficient.bits) + 3


def _tables(fir: FixedFir) -> tuple[list[int], dict[str, Any]]:
    """The words in the order of a load, and each branch's terms."""
    up = fir.interpolation
    branches = [fir.terms(phase) for phase in range(up)]
    words = list(fir.coefficients) if up > 1 else [term.word for term in branches[0]]
    terms = [
        f"{{{phase + term.age * up if up > 1 else place},{term.age},{term.mirror},{term.sign}}}"
        for phase, branch in enumerate(branches)
        for place, term in enumerate(branch)
    ]
    return words, {"terms": terms, "branches": [0, *accumulate(map(len, branches))]}
