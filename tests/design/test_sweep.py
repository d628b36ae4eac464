"""Random specs: each ends in a filter whose report is true, or in a refusal that has a reason."""

import numpy as np
import pytest

from firgen.design import design_with_taps
from firgen.errors import InputError
from tests.design.designs import band, design, spec_of

POINTS = 1 << 17


def random_filter(seed, method):
    rng = np.random.default_rng(seed)
    count = rng.integers(1, 6)
    widths = rng.dirichlet(np.ones(2 * count + 1)) * (0.5 - 0.02 * (2 * count + 1)) + 0.02
    edges = np.cumsum(widths)[:-1].round(3)
    edges[0] *= rng.random() < 0.25
    edges[-1] = 0.5 if rng.random() < 0.75 else edges[-1]
    rows, first = [], rng.integers(2) if count > 1 else 1
    for index, (start, stop) in enumerate(edges.reshape(-1, 2)):
        gain = (index + first) % 2 * (1 if rng.random() < 0.75 else rng.uniform(0.2, 2))
        limit = 10 ** (rng.uniform(-4, -1) if gain else rng.uniform(-7, -1.3))
        if gain and start > 0 and stop < 0.5 and rng.random() < 0.2:
            gain = [gain, gain * rng.uniform(0.7, 1.3)]
        rows.append(band(start, stop, gain, deviation=limit))
    filter = {"bands": rows, "method": method}
    if method in ("window", "frequency_sampling") or rng.random() < 0.4:
        filter["taps"] = int(10 ** rng.uniform(0, 2.8))
    if rng.random() < 0.15:
        filter["type"] = int(rng.integers(1, 3))
    if method == "frequency_sampling":
        filter["optimize_transition"] = bool(seed % 2)
    return filter


def check(filter):
    """Whether the spec was designed, after holding the report against a plain FFT."""
    try:
        if "taps" in filter:
            result = design_with_taps(spec_of(**filter), filter["taps"])
        else:
            result = design(**filter)
    except InputError as error:
        assert any(why in str(error) for why in ("is zero at", " length. Give", "leaves nothing"))
        return False
    assert np.isfinite(result.taps).all() and len(result.taps) == filter.get(
        "taps", len(result.taps)
    )
    frequencies, levels = np.fft.rfftfreq(POINTS), np.abs(np.fft.rfft(result.taps, POINTS))
    highest = 0
    for row, reported in zip(filter["bands"], result.response.bands, strict=True):
        inside = (frequencies >= row["from"]) & (frequencies <= row["to"])
        gains = np.broadcast_to(row["gain"], 2)
        error = np.abs(
            levels[inside] - np.interp(frequencies[inside], (row["from"], row["to"]), gains)
        )
        if error.max() > row["deviation"] * 1.0002:
            assert not reported.met and not result.response.meets_spec
        sloped = 1.25 if isinstance(row["gain"], list) else 1
        highest = max(highest, levels[inside].max(), sloped * (gains.max() + row["deviation"]))
    if levels.max() > 1.07 * highest:
        assert filter["method"] != "equiripple"
        assert any("peaks between" in warning for warning in result.warnings)
    if filter["method"] == "equiripple":
        assert not result.warnings
    if "taps" not in filter:
        count = len(result.taps)
        assert result.response.meets_spec
        for shorter in result.lengths(count - 2, count - 1):
            assert not design_with_taps(result.spec, shorter).response.meets_spec
    return True


@pytest.mark.parametrize(
    ("method", "seeds"),
    [
        ("equiripple", range(100)),
        ("least_squares", range(100, 130)),
        ("window", range(130, 170)),
        ("frequency_sampling", range(170, 210)),
        pytest.param("equiripple", range(210, 610), marks=pytest.mark.slow),
        pytest.param("least_squares", range(610, 700), marks=pytest.mark.slow),
    ],
)
def test_no_hang_no_nan_and_no_unreported_miss(method, seeds):
    designed = sum(check(random_filter(seed, method)) for seed in seeds)
    assert designed > 0.6 * len(seeds)
