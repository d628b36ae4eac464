import numpy as np
import pytest

from firgen.errors import InputError
from tests.design.designs import band, bands, design, deviation, peak


def test_the_textbook_21_points():
    taps = design(samples=[1, 1, 1], taps=21).taps
    assert taps[10:16] == pytest.approx([0.238, 0.217, 0.161, 0.086, 0.013, -0.039], abs=5e-4)


def test_the_textbook_33_points():
    taps = design(samples=[1] * 9, taps=33).taps
    assert taps == taps[::-1]
    assert np.abs(np.fft.fft(taps)) == pytest.approx([1] * 9 + [0] * 16 + [1] * 8, abs=1e-13)


@pytest.mark.parametrize(("count", "type"), [(15, 1), (16, 2), (15, 3), (16, 4)])
def test_the_dft_of_the_taps_is_the_samples_in_every_type(count, type):
    samples = [0, 0.4, 1, 1, 0.25, 0, 0, 0] + [0.5] * (type == 4)
    result = design(samples=samples, taps=count, type=type)
    assert result.type == type
    assert np.abs(np.fft.rfft(result.taps))[: len(samples)] == pytest.approx(samples, abs=1e-14)


def test_all_the_samples_may_be_given():
    assert design(samples=[1, 1, 0, 0, 1], taps=5).taps == design(samples=[1, 1], taps=5).taps


def test_an_optimized_sample_is_as_good_as_a_scan():
    result = design(samples=[1, 1, 1, 1, 0.5], taps=15, optimize_transition=True)
    assert np.abs(np.fft.rfft(result.taps))[4] == pytest.approx(0.404, abs=3e-3)
    scan = [
        deviation(design(samples=[1, 1, 1, 1, value], taps=15).taps, 5 / 15, 0.5, 0)
        for value in np.linspace(0.39, 0.42, 31)
    ]
    assert deviation(result.taps, 5 / 15, 0.5, 0) <= min(scan) * 1.001


def test_each_transition_sample_deepens_the_stopband():
    levels = []
    for free in (1, 2, 3):
        taps = design(samples=[1] * 6 + [0.5] * free, taps=65, optimize_transition=True).taps
        levels.append(-20 * np.log10(deviation(taps, (6 + free) / 65, 0.5, 0)))
    assert levels[0] > 40 and levels[1] > 63 and levels[2] > 83


def test_from_bands_only_the_samples_near_the_passband_are_not_zero():
    rows = bands(
        [0, 23 / 256, 25 / 256, 27 / 256, 29 / 256, 0.5], [0, 1, 0], "weight", [1, 0.01, 1]
    )
    plain = design(bands=rows, taps=256, method="frequency_sampling")
    best = design(bands=rows, taps=256, optimize_transition=True)
    for result in (plain, best):
        live = np.flatnonzero(np.abs(np.fft.rfft(result.taps)) > 1e-12)
        assert live.tolist() == [24, 25, 26, 27, 28]
    assert best.response.error < plain.response.error / 2


def test_limits_give_the_length_and_no_peak():
    rows = bands([0, 0.087, 0.188, 0.256, 0.304, 0.401], [0, 1, 0], "deviation", [1e-3, 0.02, 1e-3])
    result = design(bands=rows, optimize_transition=True)
    assert result.response.meets_spec and peak(result.taps) < 1.08 and not result.warnings


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"samples": [1] * 7, "taps": 9}, "9 taps have 5"),
        ({"samples": [1] * 5, "taps": 8}, "zero at Nyquist"),
        ({"samples": [1, 1], "taps": 9, "type": 3}, r"zero at DC, where samples\[0\] is 1"),
        ({"samples": [1, 1]}, "taps is missing"),
        ({"samples": [0, 0], "taps": 9}, "leaves nothing"),
        ({"samples": [1, 1], "taps": 9, "optimize_transition": True}, "Mark each"),
        ({"samples": [1], "taps": 8, "bands": [band(0.3, 0.5, 1)]}, "type II"),
    ],
)
def test_mistakes_are_named(keys, message):
    with pytest.raises(InputError, match=message):
        design(**keys)
