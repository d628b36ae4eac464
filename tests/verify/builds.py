"""Small builds for the tests of the bench, made without designing anything."""

import os
import shutil

import pytest

from firgen.emit.manifest import describe
from firgen.emit.verilog import emit_verilog
from firgen.fixed import FixedFir, Format
from firgen.spec import HardwareSpec

WORDS = (-3, 11, 45, 83, 45, 11, -3)


def model(words=WORDS, **changes):
    formats = {"coefficient": Format(8, 7), "input": Format(10, 9), "output": Format(10, 9)}
    return FixedFir(coefficients=tuple(words), **(formats | changes))


def manifest_of(fir=None, name="core", response=None, **options):
    fir = fir or model()
    shared = {"channels": fir.channels, "reloadable": fir.reloadable, "fold": fir.fold}
    return describe(name, fir, HardwareSpec(**shared, **options), response=response)


def write_core(folder, fir=None, **options):
    """Write NAME.v and NAME.json, and return the folder."""
    manifest = manifest_of(fir, **options)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{manifest.name}.v").write_text(emit_verilog(manifest))
    (folder / f"{manifest.name}.json").write_text(manifest.to_text())
    return folder


def needs(*tools):
    """Skip a test whose tools are missing, except in CI, where it must fail."""
    missing = [tool for tool in tools if not shutil.which(tool)]
    return pytest.mark.skipif(missing and not os.environ.get("CI"), reason=f"needs {missing}")
