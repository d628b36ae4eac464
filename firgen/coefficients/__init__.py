"""Reading and writing coefficient files. A file's content tells its format, never its name."""

from firgen.coefficients.listing import CoefficientSet
from firgen.coefficients.read import looks_like_spec, read_coefficients
from firgen.coefficients.write import FORMATS, write_coefficients

__all__ = [
    "FORMATS",
    "CoefficientSet",
    "looks_like_spec",
    "read_coefficients",
    "write_coefficients",
]
