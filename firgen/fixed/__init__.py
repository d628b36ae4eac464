"""Fixed-point arithmetic: formats, rounding, overflow and the bit-exact model."""

from firgen.fixed.choose import choose_formats
from firgen.fixed.format import Format
from firgen.fixed.model import FixedFir
from firgen.fixed.stream import FirStream

__all__ = ["FirStream", "FixedFir", "Format", "choose_formats"]
