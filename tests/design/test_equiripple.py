import numpy as np
import pm_remez
import pytest
from scipy.optimize import linprog

from firgen.design import design_with_taps, estimate_taps
from firgen.errors import InputError
from tests.design.designs import band, bands, design, deviation, magnitude, peak

TEXTBOOK = bands([0, 0.095, 0.105, 0.5], [1, 0], "deviation", [0.01, 0.01])


def test_the_true_minimum_is_past_the_usual_estimate():
    result = design(bands=TEXTBOOK)
    assert estimate_taps(result.spec.filter) == pytest.approx(185, abs=2)
    assert len(result.taps) == 196 and result.response.meets_spec
    shorter = design_with_taps(result.spec, 195)
    assert not shorter.response.meets_spec
    assert shorter.response.bands[0].deviation == pytest.approx(0.01003, abs=5e-6)


@pytest.mark.parametrize(
    ("count", "type", "edges", "gains", "weights"),
    [
        (35, 1, [0, 0.2, 0.25, 0.5], [1, 0], [1, 10]),
        (36, 2, [0, 0.2, 0.25, 0.5], [1, 0], [1, 10]),
        (41, 3, [0, 0.1, 0.15, 0.3, 0.35, 0.5], [0, 1, 0], [5, 1, 5]),
        (40, 4, [0, 0.2, 0.25, 0.5], [0, 1], [3, 1]),
        (45, 1, [0, 0.12, 0.2, 0.34, 0.42, 0.5], [1, 0, 1], [1, 10, 1]),
        (61, 1, [0, 0.2, 0.26, 0.5], [[1, 0.6], 0], [1, 2]),
    ],
)
def test_taps_equal_those_of_pm_remez(count, type, edges, gains, weights):
    result = design(bands=bands(edges, gains, "weight", weights), taps=count, type=type)
    symmetry = "even" if type < 3 else "odd"
    reference = pm_remez.remez(count, edges, gains, weight=weights, symmetry=symmetry)
    assert result.type == type and result.symmetry == (1 if type < 3 else -1)
    assert result.response.error == pytest.approx(reference.weighted_error, rel=2e-3)
    assert np.abs(result.taps) == pytest.approx(np.abs(reference.impulse_response), abs=2e-5)


@pytest.mark.parametrize(
    ("count", "edges", "gains", "most"),
    [
        (11, [0, 0.005, 0.495, 0.5], [1, 0], 1e-9),
        (401, [0, 0.1, 0.15, 0.5], [1, 0.01], 1e-9),
        (542, [0, 0.155, 0.2, 0.5], [1, 0], 1e-9),
        (1025, [0, 1 / 128, 1 / 64, 0.5], [1, 0], 4e-7),
        (200, [0, 0.29, 0.301, 0.36, 0.402, 0.5], [0, 1, 0], 0.007),
        (101, [0, 0.1, 0.13, 0.3], [1, 0], 0.002),
        (301, [0, 0.5], [1], 1e-12),
        (300, [0.1, 0.2], [1], 1e-9),
    ],
)
def test_problems_that_trip_other_solvers_give_good_filters(count, edges, gains, most):
    result = design(bands=bands(edges, gains), taps=count)
    assert len(result.taps) == count and not result.warnings
    for start, stop, gain in zip(edges[::2], edges[1::2], gains, strict=True):
        assert deviation(result.taps, start, stop, gain) < most
    assert peak(result.taps) < 1.06


def test_a_bounded_transition_falls_once_and_costs_little():
    edges = [0, 0.29, 0.301, 0.36, 0.402, 0.5]
    result = design(bands=bands(edges, [0, 1, 0]), taps=200)
    assert "bounded" in result.notes[0]
    assert magnitude(result.taps, 0.374, 0.402)[1].max() < 0.11
    assert result.response.error < 1.2 * pm_remez.remez(200, edges, [0, 1, 0]).weighted_error


def test_a_bounded_gap_is_as_good_as_a_linear_program():
    result = design(bands=bands([0, 0.1, 0.16, 0.3], [1, 0]), taps=31)
    rows, limits = [], []
    for start, stop, gain, slack, limit in [
        (0, 0.1, 1, 1, 0),
        (0.16, 0.3, 0, 1, 0),
        (0.3, 0.5, 0, 0, 1.02),
    ]:
        basis = np.cos(2 * np.pi * np.outer(np.linspace(start, stop, 400), np.arange(16)))
        for sign in (1, -1):
            rows.append(np.column_stack([sign * basis, np.full(400, -slack)]))
            limits.append(np.full(400, limit + sign * gain))
    best = linprog([0] * 16 + [1], np.vstack(rows), np.hstack(limits), bounds=(None, None))
    assert result.response.error == pytest.approx(best.fun, rel=5e-3)


def test_padding_is_pinned_and_told():
    result = design(bands=bands([0, 0.1, 0.15, 0.5], [1, 0]), taps=601)
    assert result.pinned and all(result.taps[index] == 0 for index in result.pinned)
    assert f"outer {len(result.pinned)} taps are zero" in result.notes[0]


@pytest.mark.parametrize("gain", [[1, 1.24], [1.24, 1]])
def test_a_slope_is_not_mistaken_for_round_off_or_for_a_peak(gain):
    rows = [band(0, 0.05, 0, deviation=1e-6), band(0.34, 0.5, gain, deviation=1e-3)]
    result = design(bands=rows)
    assert result.response.meets_spec and not result.warnings
    assert deviation(result.taps, 0.34, 0.5, gain) <= 1e-3


@pytest.mark.parametrize(
    ("keys", "edges", "gains", "message"),
    [
        ({"taps": 24}, [0, 0.01, 0.2, 0.5], [0.01, 1], "type II .* zero at Nyquist.*23 or 25"),
        ({"taps": 25, "type": 3}, [0, 0.1, 0.2, 0.5], [1, 0], "type III .* zero at DC"),
        ({"taps": 25, "type": 3}, [0, 0.1, 0.2, 0.5], [0, 1], "zero at Nyquist.*Use type IV"),
        ({"taps": 24, "type": "IV"}, [0, 0.1, 0.2, 0.5], [1, 0], "type IV .* zero at DC"),
        ({"taps": 24, "type": "i"}, [0, 0.1, 0.2, 0.5], [1, 0], "type I has an odd length"),
        ({"taps": 25}, [0, 0.2, 0.2, 0.5], [1, 0], "meet at 0.2 .* transition"),
        ({"taps": 9001}, [0, 0.1, 0.2, 0.5], [1, 0], "limit of 8192"),
        ({}, [0, 0.1, 0.2, 0.5], [1, 0], "taps is missing"),
    ],
)
def test_the_impossible_is_refused_with_the_reason(keys, edges, gains, message):
    with pytest.raises(InputError, match=message):
        design(bands=bands(edges, gains), **keys)


def test_a_transition_too_narrow_for_any_length_is_refused():
    with pytest.raises(InputError, match=r"need about \d+ taps.*from 0.1 to 0.10001"):
        design(bands=bands([0, 0.1, 0.10001, 0.5], [1, 0], "deviation", [1e-3, 1e-3]))


def test_the_search_keeps_to_the_types_that_can_work():
    high_pass = bands([0, 0.2, 0.26, 0.5], [0, 1], "deviation", [1e-3, 1e-2])
    result = design(bands=high_pass)
    assert result.type == 1 and result.resizable and result.lengths(20, 25) == [21, 23, 25]
    assert design(bands=high_pass, type=4).type == 4
    with pytest.raises(InputError, match=r"filter.type is II: .* Use type I "):
        design(bands=high_pass, type=2)


def test_a_miss_comes_back_with_the_length_that_would_do():
    result = design(bands=TEXTBOOK, taps=101)
    assert not result.response.meets_spec and not result.resizable
    assert "196 taps" in result.advice[0] and "attenuation_db = " in result.advice[-1]


def test_a_far_miss_in_a_band_without_a_limit_draws_a_warning(caplog):
    design(bands=bands([0, 0.1, 0.101, 0.5], [1, 0]), taps=5)
    assert "has no limit, and is off its gain" in caplog.text


def test_the_search_finds_the_minimum_near_a_thousand_taps():
    result = design(bands=bands([0, 0.1, 0.1035, 0.5], [1, 0], "deviation", [1e-3, 5e-4]))
    spec, count = result.spec, len(result.taps)
    assert 900 < count < 1100 and deviation(result.taps, 0.1035, 0.5, 0, 20001) <= 5e-4
    assert not any(design_with_taps(spec, count - less).response.meets_spec for less in (1, 2))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["equiripple", "least_squares", "window"])
def test_four_thousand_taps(method):
    result = design(bands=bands([0, 0.1, 0.1012, 0.5], [1, 0]), taps=4000, method=method)
    assert deviation(result.taps, 0.1012, 0.11, 0) < 1e-3 and peak(result.taps) < 1.001
