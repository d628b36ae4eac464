"""firgen: from an FIR filter specification to small, verified Verilog.

The names in `__all__` are the public API. Each is imported on first use, so that the command
line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from firgen.design import design_filter as design_filter

_HOME = {
    "FirgenError": "errors",
    "load_spec": "spec",
    "parse_spec": "spec",
    "design_filter": "design",
    "quantize_filter": "optimize",
    "FixedFir": "fixed",
    "Format": "fixed",
    "make_core": "hardware.core",
    "build": "pipeline",
    "verify_build": "verify",
    "synthesize": "synth.flow",
}
__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module 'firgen' has no attribute {name!r}")
    return getattr(import_module(f"firgen.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return __all__
