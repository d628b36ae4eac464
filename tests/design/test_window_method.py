import numpy as np
import pytest
from scipy import signal

from firgen.design import design_with_taps, window_figures
from firgen.errors import InputError
from tests.design.designs import band, bands, design, deviation

PARAMETERS = {
    "kaiser": [8.6],
    "kaiser_bessel_derived": [4],
    "gaussian": [7],
    "general_gaussian": [1.5, 7],
    "general_cosine": [[0.5, 0.4, 0.1]],
    "general_hamming": [0.6],
    "chebwin": [80],
    "dpss": [3],
    "tukey": [0.3],
    "taylor": [5, 40],
}


def test_the_truncated_fourier_series():
    half = [1 / (5 * np.pi), 0, -1 / (3 * np.pi), 0, 1 / np.pi]
    result = design(cutoff=0.25, taps=11, window="rectangular", scale=False)
    assert result.taps == pytest.approx([*half, 0.5, *half[::-1]], abs=1e-15)
    assert result.taps[1] == result.taps[3] == 0 and result.pinned == (1, 3, 7, 9)


def test_a_band_pass_is_the_difference_of_two_sincs():
    keys = {"sample_rate": "44.1 kHz", "shape": "bandpass", "window": "boxcar", "scale": False}
    result = design(cutoff=[100, "4 kHz"], taps=65, **keys)
    low, high = (2 * f / 44100 * np.sinc(2 * f / 44100 * np.arange(-32, 33)) for f in (100, 4000))
    assert result.taps == pytest.approx(high - low, abs=1e-14)


def test_a_band_pass_passes_its_part_of_a_chirp():
    taps = design(sample_rate=44100, shape="bandpass", cutoff=[3000, 5000], taps=513).taps
    time = np.arange(44100) / 44100
    output = signal.fftconvolve(signal.chirp(time, 1000, 1, 8000), taps, mode="same")
    envelope, frequency = np.abs(signal.hilbert(output)), 1000 + 7000 * time
    assert envelope[(frequency > 3300) & (frequency < 4700)] == pytest.approx(1, abs=0.01)
    assert envelope[(abs(frequency - 4000) > 1300) & (abs(time - 0.5) < 0.48)].max() < 0.01


def test_a_hamming_low_pass_keeps_one_tone_of_three():
    taps = design(cutoff=0.2, taps=51, window="Hamming").taps
    tones = [np.sin(2 * np.pi * f * np.arange(400)) for f in (0.14, 0.24, 0.34)]
    assert np.convolve(sum(tones), taps, "valid") == pytest.approx(tones[0][25:-25], abs=0.01)


def test_the_textbook_hann_design():
    rows = bands([0, 0.095, 0.105, 0.5], [1, 0], "deviation", [0.01, 0.01])
    result = design(bands=rows, cutoff=0.1, taps=311, window="hann")
    assert result.response.meets_spec
    assert max(b.deviation for b in result.response.bands) == pytest.approx(0.0072, abs=5e-5)


@pytest.mark.parametrize("name", [n for n in signal.windows.__all__ if n != "get_window"])
def test_every_window_tapers_the_sinc_as_scipy_has_it(name):
    window = (name, *PARAMETERS.get(name, []))
    expected = np.sinc(0.26 * (np.arange(40) - 19.5)) * signal.get_window(window, 40, fftbins=False)
    expected /= expected.sum()
    assert design(cutoff=0.13, taps=40, window=window).taps == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("scale", [True, False])
@pytest.mark.parametrize(
    ("shape", "cutoff"),
    [
        ("lowpass", [0.1]),
        ("highpass", [0.1]),
        ("bandpass", [0.1, 0.3]),
        ("bandstop", [0.1, 0.3]),
        ("bandpass", [0.1, 0.2, 0.3, 0.4]),
    ],
)
def test_every_shape_gives_the_taps_of_firwin(shape, cutoff, scale):
    expected = signal.firwin(61, cutoff, pass_zero=shape, scale=scale, fs=1)
    result = design(cutoff=cutoff, taps=61, shape=shape, scale=scale)
    assert result.taps == pytest.approx(expected, abs=1e-13)


def test_a_slope_follows_its_line():
    rows = [band(0, 0.2, [1, 0.5]), band(0.3, 0.5, 0)]
    taps = design(bands=rows, taps=201, window="hann", scale=False).taps
    assert deviation(taps, 0.04, 0.16, [0.9, 0.6]) < 1e-4


@pytest.mark.parametrize("keys", [{"method": "window"}, {"window": "kaiser"}, {"window": "hann"}])
def test_bands_alone_give_the_window_and_the_length(keys):
    rows = [band(0, 0.1, 1, ripple_db=0.1), band(0.15, 0.5, 0, attenuation_db=60)]
    result = design(bands=rows, **keys)
    assert deviation(result.taps, 0.15, 0.5, 0) <= 1e-3 and result.response.meets_spec
    assert not design_with_taps(result.spec, len(result.taps) - 1).response.meets_spec
    if keys != {"window": "hann"}:
        assert len(result.taps) <= signal.kaiserord(60, 0.1)[0] + 1
        assert result.notes[0].startswith("The window is kaiser(")


@pytest.mark.parametrize(
    ("window", "side_lobe", "stopband", "bins"),
    [
        ("rectangular", -13.3, -21, 2),
        ("hann", -31.5, -44, 4),
        ("hamming", -42.7, -54, 4),
        ("blackman", -58.1, -75, 6),
        ("bartlett", -26.5, None, 4),
        ("bohman", -46.0, None, 6),
        ("Blackman-Harris", -92.0, None, 8),
    ],
)
def test_textbook_figures_of_windows(window, side_lobe, stopband, bins):
    figures = window_figures(window, 255)
    assert figures.side_lobe_db == pytest.approx(side_lobe, abs=0.06)
    assert figures.main_lobe_width * 255 == pytest.approx(bins, abs=0.1)
    assert stopband is None or figures.stopband_db == pytest.approx(stopband, abs=0.7)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"window": "hamm1ng"}, 'Did you mean "hamming"'),
        ({"window": "kaiser"}, r'Write \["kaiser", beta\]'),
        ({"window": ["hann", 3]}, "takes none"),
        ({"window": ["dpss", 40]}, "cannot be made with 20 points"),
        ({"window": ["kaiser", 1e6]}, "not finite"),
        ({"window": "hann", "taps": 2}, "leaves nothing"),
        ({"shape": "highpass"}, "zero at Nyquist.*19 or 21"),
    ],
)
def test_mistakes_are_named(keys, message):
    with pytest.raises(InputError, match=message):
        design(**{"cutoff": 0.1, "taps": 20} | keys)
