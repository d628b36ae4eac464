"""The model's part of a build's manifest: finding, reading and writing it."""

import json
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

from firgen.errors import InputError
from firgen.fixed.format import Format
from firgen.fixed.model import FixedFir
from firgen.fixed.recursive import ResonatorFir
from firgen.fixed.resonators import Resonators
from firgen.text import read_text

MANIFEST_FORMAT = 1

_REBUILD = "Run `firgen build` again."


def fir_to_json(fir: FixedFir) -> dict[str, Any]:
    """The manifest's top-level keys. `channels`, `reloadable` and `fold` go under "hardware"."""
    formats = {
        "input": fir.input,
        "coefficient": fir.coefficient,
        "product": fir.product,
        "accumulator": fir.sum_format,
        "output": fir.output,
    }
    return {
        **({"structure": fir.structure.to_json()} if isinstance(fir, ResonatorFir) else {}),
        "coefficients": list(fir.coefficients),
        "formats": {name: asdict(value) for name, value in formats.items() if value},
        "rounding": fir.rounding.value,
        "overflow": fir.overflow.value,
        "interpolation": fir.interpolation,
        "decimation": fir.decimation,
    }


def fir_from_json(data: dict[str, Any], where: str) -> FixedFir:
    """The model that a manifest describes. `where` names the manifest in messages."""
    try:
        formats = _entry(data, "formats", dict)
        hardware = _entry(data, "hardware", dict) if "hardware" in data else {}
        words = _entry(data, "coefficients", list)
        if any(type(word) is not int for word in words):
            raise InputError('"coefficients" holds something other than integers.')
        inner = [name for name in ("product", "accumulator") if formats.get(name) is not None]
        fields: dict[str, Any] = {
            **{name: _format(formats, name) for name in ("input", "coefficient", "output", *inner)},
            **{key: _entry(data, key, str) for key in ("rounding", "overflow")},
            **{key: _entry(data, key, int) for key in ("interpolation", "decimation")},
            **{key: hardware[key] for key in ("channels", "reloadable", "fold") if key in hardware},
        }
        if "structure" in data:
            structure = Resonators.from_json(data["structure"])
            return ResonatorFir(coefficients=tuple(words), structure=structure, **fields)
        return FixedFir(coefficients=tuple(words), **fields)
    except InputError as error:
        raise InputError(f"{where}: the manifest is damaged: {error} {_REBUILD}") from error


def _entry(table: dict[str, Any], key: str, kind: type) -> Any:
    if key not in table:
        raise InputError(f'"{key}" is missing.')
    if type(table[key]) is not kind:
        wanted = {dict: "an object", list: "a list", str: "a string", int: "an integer"}
        raise InputError(f'"{key}" is {table[key]!r:.40}, not {wanted.get(kind, "true or false")}.')
    return table[key]


def _format(formats: dict[str, Any], name: str) -> Format:
    try:
        table = _entry(formats, name, dict)
        bits, fraction = _entry(table, "bits", int), _entry(table, "fraction", int)
        return Format(bits, fraction, _entry(table, "signed", bool))
    except InputError as error:
        raise InputError(f"formats.{name}: {error}") from error


def read_manifest(path: str | PathLike[str]) -> tuple[Path, dict[str, Any]]:
    """The path and the content of a manifest, given itself, its Verilog or its build folder."""
    where = Path(path)
    if where.is_dir():
        where = _find(where)
    elif not where.exists():
        raise InputError(f"{where}: no such folder or manifest. `firgen build` writes one.")
    elif where.suffix == ".v":
        where = where.with_suffix(".json")
    data = _parse(where)
    if data["format"] > MANIFEST_FORMAT:
        raise InputError(
            f"{where}: the manifest has format {data['format']}, and this firgen reads up to "
            f"{MANIFEST_FORMAT}. Upgrade firgen, or build again with this one."
        )
    return where, data


def _parse(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path}: this is not a manifest, or it is damaged ({error}). "
            "Give the folder that `firgen build` wrote, or build again."
        ) from error
    if not isinstance(data, dict) or type(data.get("format")) is not int or data["format"] < 1:
        raise InputError(
            f'{path}: this is not a firgen manifest: it has no "format": {MANIFEST_FORMAT}. '
            "Give the folder that `firgen build` wrote, or the NAME.json in it."
        )
    return data


def _is_manifest(path: Path) -> bool:
    try:
        return "formats" in _parse(path)
    except InputError:
        return False


def _find(folder: Path) -> Path:
    """The one manifest of a folder, which may also hold the user's own JSON files."""
    files = sorted(path for path in folder.glob("*.json") if not path.name.startswith("."))
    manifests = [path for path in files if _is_manifest(path)]
    cores = [path for path in files if path.with_suffix(".v").is_file()]
    # Saved `--json` output has no Verilog of its name; a damaged manifest still has.
    found = [path for path in manifests if path in cores] or cores or manifests
    if len(found) == 1:
        return found[0]
    if not found:
        raise InputError(
            f"{folder}: there is no manifest (NAME.json) here. "
            "Give the folder that `firgen build SPEC -o FOLDER` wrote."
        )
    raise InputError(
        f"{folder}: there are several builds here ({', '.join(path.name for path in found)}). "
        f"Name one, as in {found[0]}."
    )
