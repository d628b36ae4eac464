"""Fixed-point arithmetic: formats, rounding, overflow and the bit-exact model."""

from firgen.fixed.format import Format
from firgen.fixed.model import FixedFir

__all__ = ["FixedFir", "Format"]
