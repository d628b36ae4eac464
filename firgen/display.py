"""How a stage's result shows itself in a notebook."""

from dataclasses import fields
from importlib import import_module
from typing import Any

_MOST_ITEMS = 12


class Displayed:
    """A result that `firgen.report.notebook` can show.

    That module imports every stage, so it is found by name, and only when a notebook asks.
    """

    def _repr_html_(self) -> str:
        html: str = import_module("firgen.report.notebook").to_html(self)
        return html


def short_repr(value: Any) -> str:
    """A dataclass's repr without the fields at their defaults, and with long tuples cut short."""
    parts = []
    for field in fields(value):
        held = getattr(value, field.name)
        if isinstance(held, tuple) and len(held) > _MOST_ITEMS:
            parts.append(f"{field.name}=({held[0]!r}, {held[1]!r}, ... {len(held)} in all)")
        elif held != field.default:
            parts.append(f"{field.name}={str(held) if isinstance(held, str) else held!r}")
    return f"{type(value).__name__}({', '.join(parts)})"
