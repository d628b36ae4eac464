"""The specification: the TOML file, its units and its validation."""

from firgen.spec.choices import (
    Architecture,
    Interface,
    Method,
    Overflow,
    Quantizer,
    Rounding,
    Shape,
    Target,
)
from firgen.spec.keys import spec_schema
from firgen.spec.load import load_spec
from firgen.spec.model import (
    Band,
    Cic,
    CoefficientFile,
    FilterSpec,
    FixedSpec,
    FormatSpec,
    HardwareSpec,
    Spec,
    Window,
)
from firgen.spec.names import check_name, name_from_stem
from firgen.spec.parse import parse_spec
from firgen.spec.units import format_frequency
from firgen.spec.write import spec_to_toml

__all__ = [
    "Architecture",
    "Band",
    "Cic",
    "CoefficientFile",
    "FilterSpec",
    "FixedSpec",
    "FormatSpec",
    "HardwareSpec",
    "Interface",
    "Method",
    "Overflow",
    "Quantizer",
    "Rounding",
    "Shape",
    "Spec",
    "Target",
    "Window",
    "check_name",
    "format_frequency",
    "load_spec",
    "name_from_stem",
    "parse_spec",
    "spec_schema",
    "spec_to_toml",
]
