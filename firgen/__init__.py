"""firgen: from an FIR filter specification to small, verified Verilog.

The names in `__all__` are the public API. Each is imported on first use, so that the command
line starts at once.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOME = {
    "FirgenError": "errors",
    "FixedFir": "fixed",
    "Format": "fixed",
}
__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module 'firgen' has no attribute {name!r}")
    return getattr(import_module(f"firgen.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return __all__
