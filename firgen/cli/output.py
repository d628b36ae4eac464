"""Printing results."""

import json
from collections.abc import Iterable
from typing import Any


def print_json(result: dict[str, Any]) -> None:
    """Print one strict JSON object."""
    print(json.dumps(result, indent=2, allow_nan=False))


def print_rows(rows: Iterable[tuple[str, str]]) -> None:
    """Print a summary: a label and a value on each line."""
    for label, value in rows:
        print(f"{label:<14}{value}")
