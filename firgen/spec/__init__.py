"""The specification: the TOML file, its units and its validation."""

from firgen.spec.choices import Architecture, Interface, Overflow, Quantizer, Rounding, Target
from firgen.spec.model import Band, FilterSpec, FixedSpec, FormatSpec, HardwareSpec, Spec

__all__ = [
    "Architecture",
    "Band",
    "FilterSpec",
    "FixedSpec",
    "FormatSpec",
    "HardwareSpec",
    "Interface",
    "Overflow",
    "Quantizer",
    "Rounding",
    "Spec",
    "Target",
]
