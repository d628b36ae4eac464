"""The filters of a first course in DSP, designed and analysed from Python."""

import numpy as np
from scipy.signal import chirp

from firgen import Analysis, design_filter, parse_spec, window_figures

np.set_printoptions(precision=3, suppress=True, linewidth=100)


def design(**keys):
    """A design from the keys of a spec's [filter] table."""
    return design_filter(parse_spec({"filter": keys}))


def taps(**keys):
    return np.array(design(**keys).taps)


three = Analysis([1, 2, 1])
print("[1, 2, 1] at 0, 1/4 and 1/2:", three.magnitude([0, 0.25, 0.5]))
print("  delay:", three.group_delay([0.1]))
average = Analysis(taps(shape="moving_average", points=5))
print("5-point average, zeros in units of pi:", np.angle(average.zeros()) / np.pi)

print("\nThe truncated Fourier series")
print("  cutoff 0.25, times pi:", np.pi * taps(cutoff=0.25, taps=11, window="rect", scale=False))
audio = {"sample_rate": "44.1 kHz", "shape": "bandpass"}
voice = taps(**audio, cutoff=[100, 4000], taps=65, window="rectangular", scale=False)
low, high = (2 * f / 44100 * np.sinc(2 * f / 44100 * np.arange(-32, 33)) for f in (100, 4000))
print("  100 to 4000 Hz is the difference of two sincs:", np.allclose(voice, high - low))

sweep = chirp(np.arange(44100) / 44100, 1000, 1, 8000)
output = np.convolve(sweep, taps(**audio, cutoff=[3000, 5000], taps=513), "same")
print("  a chirp through 3 to 5 kHz, RMS in each kHz from 1:", output.reshape(7, -1).std(axis=1))
hamming = Analysis(taps(cutoff=0.2, taps=51, window="hamming"))
print("  Hamming at 0.2, tones at 0.14, 0.24, 0.34:", hamming.magnitude([0.14, 0.24, 0.34]))

print("\nWindows at 255 points: main lobe in bins, side lobe and stopband in dB")
for name in ("rectangular", "bartlett", "hann", "hamming", "bohman", "blackman", "blackmanharris"):
    figures = window_figures(name)
    width, lobe, stopband = 255 * figures.main_lobe_width, figures.side_lobe_db, figures.stopband_db
    print(f"  {name:15}{width:4.1f}{lobe:8.1f}{stopband:8.1f}")

print("\nFrequency sampling")
print("  21 points, from the centre:", taps(samples=[1, 1, 1], taps=21)[10:16])
print("  33 points, DFT:", np.abs(np.fft.rfft(taps(samples=[1] * 9, taps=33))))

print("\nPass to 0.095, stop from 0.105, deviation 0.01")
bands = [
    {"from": 0, "to": 0.095, "gain": 1, "deviation": 0.01},
    {"from": 0.105, "to": 0.5, "gain": 0, "deviation": 0.01},
]
for keys in ({"window": "hann", "cutoff": 0.1, "taps": 311}, {"window": "kaiser"}, {}):
    result = design(bands=bands, **keys)
    worst = max(band.deviation for band in result.response.bands)
    print(f"  {keys.get('window', result.method):11}{len(result.taps)} taps, deviation {worst:.4f}")
