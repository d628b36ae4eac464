import numpy as np
import pytest
from scipy.signal import firls

from firgen.design import design_with_taps
from tests.design.designs import bands, design, deviation, peak


@pytest.mark.parametrize("count", [1, 31, 151])
def test_taps_equal_those_of_firls(count):
    edges, weights = [0, 0.1, 0.12, 0.3, 0.32, 0.5], [1, 30, 2]
    rows = bands(edges, [[1, 0.7], 0, 0.5], "weight", weights)
    expected = firls(count, edges, [1, 0.7, 0, 0, 0.5, 0.5], weight=weights, fs=1)
    result = design(bands=rows, taps=count, method="least_squares")
    assert result.taps == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("count", "type"), [(30, 2), (31, 3), (30, 4)])
def test_the_other_types_equal_a_fit_on_a_fine_grid(count, type):
    edges = [0, 0.1, 0.15, 0.3, 0.35, 0.5]
    result = design(bands=bands(edges, [0, 1, 0]), taps=count, type=type, method="least_squares")
    grid = (np.arange(20000) + 0.5) / 40000
    grid = grid[np.searchsorted(edges, grid) % 2 == 1]
    wave = np.cos if type == 2 else np.sin
    basis = wave(2 * np.pi * np.outer(grid, (count - 1) / 2 - np.arange(count)))
    expected = np.linalg.lstsq(basis, (grid > 0.12) & (grid < 0.32), rcond=1e-9)[0]
    assert result.taps == pytest.approx(expected, abs=1e-7)


def test_nearly_singular_problems_have_one_steady_answer():
    first, second = (
        design(bands=bands([0, edge, 0.495, 0.5], [1, 0]), taps=41, method="least_squares").taps
        for edge in (0.005, 0.005 + 1e-15)
    )
    assert first == pytest.approx(second, abs=1e-6)
    assert deviation(first, 0, 0.005, 1) < 1e-8 and peak(first) < 1.01


def test_a_peak_between_bands_is_removed():
    edges = [0, 0.29, 0.301, 0.36, 0.402, 0.5]
    assert peak(firls(201, edges, [0, 0, 1, 1, 0, 0], fs=1)) > 10
    result = design(bands=bands(edges, [0, 1, 0]), taps=201, method="least_squares")
    assert peak(result.taps) < 1.1 and deviation(result.taps, 0.301, 0.36, 1) < 0.05
    assert "peak" in result.notes[0] and not result.warnings


def test_limits_give_the_length():
    rows = bands([0, 0.1, 0.15, 0.5], [1, 0], "deviation", [0.01, 0.001])
    result = design(bands=rows, method="least_squares")
    assert (
        deviation(result.taps, 0, 0.1, 1) <= 0.01 and deviation(result.taps, 0.15, 0.5, 0) <= 1e-3
    )
    assert not design_with_taps(result.spec, len(result.taps) - 1).response.meets_spec
