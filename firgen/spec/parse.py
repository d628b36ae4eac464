"""From a table, as TOML gives it, to a checked `Spec`."""

import logging
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from firgen.errors import InputError
from firgen.spec.bands import Axis, read_bands
from firgen.spec.choices import Shape
from firgen.spec.combinations import resolved
from firgen.spec.keys import SPEC
from firgen.spec.kinds import refuse
from firgen.spec.limits import LANES
from firgen.spec.model import (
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
from firgen.spec.rules import check_keys
from firgen.spec.units import Frequency

log = logging.getLogger(__name__)


def parse_spec(
    table: Mapping[str, Any],
    *,
    name: str = "fir",
    folder: str | PathLike[str] = ".",
    source: str = "spec",
) -> Spec:
    """Check a table with the keys of a spec file, and resolve its units and defaults.

    `name` serves where the table has none. A coefficient file is looked for in `folder`, and
    `source` begins each message.

    >>> parse_spec({"filter": {"sample_rate": "48 kHz", "cutoff": 6000, "taps": 31}}).filter.cutoff
    (0.125,)
    """
    try:
        values = SPEC.read(table, "")
        spec = Spec(
            name=check_name(values["name"]) if "name" in values else name_from_stem(name),
            filter=_filter(values["filter"], Path(folder), source),
            fixed=_fixed(values.get("fixed", {})),
            hardware=_hardware(values.get("hardware", {})),
            source=source,
        )
        resolved(spec)  # refuses a combination that is not built
        return spec
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _filter(given: dict[str, Any], folder: Path, source: str) -> FilterSpec:
    values = dict(given)
    rows = values.pop("bands", ())
    cutoff = values.pop("cutoff", ())
    cutoff = (cutoff,) if isinstance(cutoff, Frequency) else cutoff
    edges = [*cutoff, *(row["to"] for row in rows)]
    axis = _axis(values.pop("sample_rate", None), edges, values.get("interpolation", 1), source)
    cic = Cic(**values.pop("compensate_cic")) if "compensate_cic" in values else None
    if "window" in values:
        values["window"] = read_window(values["window"], "filter.window")
    if "coefficients" in values:
        values |= _coefficients(values.pop("coefficients"), folder)
    derivative = values.get("shape") == Shape.DIFFERENTIATOR
    filter = FilterSpec(
        sample_rate=axis.rate,
        bands=read_bands(rows, axis, derivative=derivative, cic=cic),
        cutoff=tuple(axis.cycles(edge, "filter.cutoff") for edge in cutoff),
        **values,
    )
    check_keys(filter, given)
    return filter


def _axis(
    stated: Frequency | None, edges: list[Frequency], interpolation: int, source: str
) -> Axis:
    axis = Axis(stated.value if stated else 1.0, stated is not None, interpolation)
    if axis.rate < 1e-12:
        refuse("filter.sample_rate", axis.rate, 'a rate above 0, such as "48 kHz"')
    top = max((edge.value for edge in edges), default=0.0)
    # Only bands that run on to the last image show the input rate. Less may be a slip of the pen.
    last_image = interpolation // 2 + (1e-9 if interpolation % 2 else -1e-9)
    if interpolation > 1 and last_image < top / axis.rate <= 0.5 * interpolation + 1e-9:
        output = Axis(axis.rate * interpolation, axis.stated)
        log.warning(
            f"{source}: the bands reach past half of filter.sample_rate ({axis.show(1)}), so it is "
            f"taken as the input rate. The taps run at {interpolation} times that: give "
            f"sample_rate = {output.rate:.12g} to say so."
        )
        return output
    if 0 < top <= 1 and axis.rate >= 1000 and not any(edge.has_unit for edge in edges):
        log.warning(
            f"{source}: no edge is above {top:g} Hz, at a sample rate of {axis.show(1)}. "
            "If the edges are in cycles per sample, leave filter.sample_rate out."
        )
    return axis


def read_window(value: Any, place: str) -> Window:
    """A window from its name, or from a list of its name and parameters."""
    name, *parameters = (value,) if isinstance(value, str) else value
    if not isinstance(name, str) or any(isinstance(p, str) for p in parameters):
        refuse(place, list(value), 'a name and then numbers, such as ["kaiser", 8.6]')
    return Window(name=name.lower(), parameters=tuple(parameters))


def _coefficients(value: Any, folder: Path) -> dict[str, Any]:
    if isinstance(value, tuple):
        words = all(isinstance(entry, int) for entry in value)
        return {"coefficients": value if words else tuple(map(float, value))}
    options: dict[str, Any] = {"file": value} if isinstance(value, str) else dict(value)
    if options.get("radix", 10) not in (2, 10, 16):
        refuse("filter.coefficients.radix", options["radix"], "2, 10 or 16")
    return {"coefficient_file": CoefficientFile(path=folder / options.pop("file"), **options)}


def _fixed(given: dict[str, Any]) -> FixedSpec:
    values = dict(given)
    values["free_gain"] = values.pop("gain", None) == "free"
    values["full_output"] = values.get("output") == "full"
    if values["full_output"]:
        del values["output"]
    if "input" in values:
        # Samples span -1 to 1, or 0 to 1 when they are unsigned, unless the spec says otherwise.
        stated = {"bits": 16, "signed": True} | values["input"]
        values["input"] = {"fraction": stated["bits"] - stated["signed"]} | stated
    for key in ("product", "accumulator"):
        if values.get(key) == {}:
            raise InputError(f"fixed.{key} is empty. Give its bits or fraction, or leave it out.")
    values |= {key: FormatSpec(**keys) for key, keys in values.items() if isinstance(keys, dict)}
    return FixedSpec(**values)


def _hardware(values: dict[str, Any]) -> HardwareSpec:
    if values.get("lanes", 1) not in LANES:
        refuse("hardware.lanes", values["lanes"], f"one of {', '.join(map(str, LANES))}")
    return HardwareSpec(**values)
