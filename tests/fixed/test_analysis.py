"""Predictions against simulation."""

import json
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import firwin

from firgen.fixed import FixedFir, Format, analyze_errors
from firgen.spec import Rounding

Q15 = Format(16, 15)
LOWPASS = np.round(firwin(24, 0.37) * 2**15).astype(int)


def make(words=LOWPASS, **fields):
    defaults = {"coefficient": Q15, "input": Q15, "output": Q15}
    return FixedFir(coefficients=words, **defaults | fields)


def unlimited(fir):
    return replace(fir, accumulator=None, output=Format(60, fir.output.fraction))


@pytest.mark.parametrize("seed", range(4))
def test_the_worst_input_reaches_the_worst_output_and_nothing_passes_it(seed):
    rng = random.Random(seed)
    for _ in range(50):
        half = [rng.randint(1, 9) * rng.choice([1, -1]) for _ in range(rng.randint(1, 3))]
        fir = make(
            half + rng.choice([[], half[::-1], [0] + [-w for w in half[::-1]]]),
            coefficient=Format(5),
            input=Format(3, 0, rng.random() < 0.6),
            output=Format(rng.randint(4, 8), rng.randint(-3, 1), rng.random() < 0.9),
            product=rng.choice([None, Format(12, -2)]),
            rounding=rng.choice(list(Rounding)),
            overflow=rng.choice(["wrap", "saturate_symmetric"]),
            interpolation=rng.choice([1, 1, 2, 4]),
            decimation=rng.choice([1, 1, 3, 6]),
            channels=rng.choice([1, 2]),
            reloadable=rng.random() < 0.2,
        )
        found = analyze_errors(fir)
        json.dumps(found.to_json(), allow_nan=False)
        assert unlimited(fir).process(found.worst_input)[found.worst_index] == found.worst_output
        extremes = rng.choices([fir.input.min_word, fir.input.max_word], k=30_000)
        outputs = unlimited(fir).process(extremes)
        assert (outputs.min(), outputs.max()) == found.output_range
        for samples in (extremes, found.worst_input):
            stream = fir.stream()
            stream.process(samples)
            assert bool(stream.overflows) == found.can_overflow
        assert found.can_overflow == ((found.headroom_db or 0) < 0)


def test_headroom_and_places():
    assert analyze_errors(make([8192, 8192])).headroom_db == pytest.approx(6.02, abs=0.01)
    assert analyze_errors(make([32767] * 4)).headroom_db == pytest.approx(-12.04, abs=0.01)
    assert analyze_errors(make([32767] * 4)).overflows_at == ("output",)
    narrow = analyze_errors(make([32767] * 4, accumulator=Format(30, 30)))
    assert (narrow.overflows_at, narrow.accumulator_spare_bits) == (("accumulator",), -3)
    assert narrow.headroom_db == pytest.approx(-18.06, abs=0.01)  # sums reach 4, and it holds 1/2
    reloadable = analyze_errors(make([8192, 8192], reloadable=True))
    assert (reloadable.overflows_at, reloadable.any_set_overflows_at) == ((), ("output",))


CASES = {
    "output": {},
    "one bit": {"output": Format(32, 29)},
    "even words": {"words": LOWPASS >> 6 << 6, "output": Format(26, 22)},
    "products": {"product": Format(20, 15), "output": Format(18, 15)},
    "both": {"product": Format(22, 17), "output": Format(18, 15)},
    "short products": {"product": Format(34, 28), "output": Format(34, 31)},
    "unfolded": {"product": Format(22, 16), "fold": False, "output": Format(18, 15)},
    "unsigned": {
        "input": Format(12, 12, False),
        "product": Format(20, 14),
        "output": Format(16, 12),
    },
    "multirate": {"product": Format(22, 16), "interpolation": 5, "decimation": 2},
}


@pytest.mark.parametrize("rounding", list(Rounding))
@pytest.mark.parametrize("case", CASES)
def test_noise_is_within_half_a_decibel_of_simulation(case, rounding):
    fir = make(**CASES[case], rounding=rounding)
    samples = np.random.default_rng(1).integers(fir.input.min_word, fir.input.max_word + 1, 40_000)
    fine = fir.input.fraction + fir.coefficient.fraction
    exact = replace(fir, product=None, output=Format(60, fine)).process(samples)
    got = unlimited(fir).process(samples)
    errors = got - exact * 2.0 ** (fir.output.fraction - fine)
    found = analyze_errors(fir)
    assert found.noise_model_applies
    assert abs(20 * math.log10(found.noise / errors.std())) < 0.5
    assert found.bias == pytest.approx(errors.mean(), abs=0.03 * errors.std())


def test_an_exact_filter_has_no_noise_and_a_coarse_one_no_model():
    exact = analyze_errors(make(output=Format(32, 30)))
    assert (exact.bias, exact.noise, exact.noise_dbfs) == (0, 0, None)
    assert analyze_errors(make()).noise_dbfs == pytest.approx(-(6.02 * 16 + 1.76), abs=0.02)
    assert not analyze_errors(make(product=Format(8, 4))).noise_model_applies
