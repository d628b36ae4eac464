"""A specification as frozen values, after units and defaults have been resolved."""

from dataclasses import dataclass, field

from firgen.spec.choices import Architecture, Interface, Overflow, Quantizer, Rounding, Target


@dataclass(frozen=True, kw_only=True)
class Band:
    """A range of frequencies and the gain that is wanted there.

    Edges are in cycles per sample, at the rate where the taps run. `end_gain` makes the band
    sloped. `deviation` is the largest error allowed, linear; a band without one has only a
    `weight` and cannot be missed. With a deviation, `weight` is its reciprocal.
    """

    start: float
    stop: float
    gain: float
    end_gain: float | None = None
    deviation: float | None = None
    weight: float = 1.0


@dataclass(frozen=True, kw_only=True)
class FilterSpec:
    """The `[filter]` table. `sample_rate` is the rate where the taps run."""

    sample_rate: float = 1.0
    bands: tuple[Band, ...] = ()
    taps: int | None = None
    coefficients: tuple[int, ...] | tuple[float, ...] | None = None
    interpolation: int = 1
    decimation: int = 1


@dataclass(frozen=True, kw_only=True)
class FormatSpec:
    """A fixed-point format, with None for what firgen is to choose."""

    bits: int | None = None
    fraction: int | None = None
    signed: bool = True


@dataclass(frozen=True, kw_only=True)
class FixedSpec:
    """The `[fixed]` table. `full_output` is `output = "full"`; `free_gain` is `gain = "free"`."""

    input: FormatSpec = FormatSpec(bits=16, fraction=15)
    coefficients: FormatSpec = FormatSpec()
    product: FormatSpec | None = None
    accumulator: FormatSpec | None = None
    output: FormatSpec = FormatSpec()
    full_output: bool = False
    rounding: Rounding = Rounding.HALF_EVEN
    overflow: Overflow = Overflow.SATURATE
    quantizer: Quantizer | None = None
    free_gain: bool = False


@dataclass(frozen=True, kw_only=True)
class HardwareSpec:
    """The `[hardware]` table, with None for what follows from the rates."""

    architecture: Architecture | None = None
    target: Target = Target.GENERIC
    clocks_per_sample: int | None = None
    channels: int = 1
    lanes: int = 1
    reloadable: bool = False
    fold: bool = True
    drain: bool = True
    adder_depth: int | None = None
    interface: Interface = Interface.AXIS
    tlast: bool = False
    tuser: int = 0
    overflow_flag: bool = False


@dataclass(frozen=True, kw_only=True)
class Spec:
    """A whole specification. `source` names it in messages, and is never written out."""

    name: str
    filter: FilterSpec
    fixed: FixedSpec = FixedSpec()
    hardware: HardwareSpec = HardwareSpec()
    source: str = field(default="spec", compare=False)
