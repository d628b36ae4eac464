"""Fixed-point arithmetic: formats, rounding, overflow and the bit-exact model."""

from firgen.fixed.analysis import ErrorAnalysis, analyze_errors
from firgen.fixed.choose import choose_formats
from firgen.fixed.format import Format
from firgen.fixed.model import FixedFir
from firgen.fixed.stream import FirStream

__all__ = ["ErrorAnalysis", "FirStream", "FixedFir", "Format", "analyze_errors", "choose_formats"]
