"""The response and gain of the RTL, held against the bands and against what the manifest states.

Comparing words cannot show a scaling fault that model and hardware share. This can.
"""

from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, Self

import numpy as np

from firgen.design.measuring import measure
from firgen.design.response import BandResponse, Response
from firgen.design.target import curve, span, wanted
from firgen.fixed.rounding import wrap_words
from firgen.spec.units import decibels
from firgen.verify.contract import Contract
from firgen.verify.probe import Floats, Probe

_MAX_CURVE_POINTS = 1024
_SLACK = 1e-3  # of a stated figure, which was itself measured on a grid


@dataclass(frozen=True, kw_only=True)
class RtlResponse:
    """What the simulator's output shows of the filter.

    `response` holds the bands as measured, and `gain` is the scale that fits them best (with no
    bands, the peak). `noise` is the most that the output's rounding can have moved a magnitude.
    `unresolved` lists the bands whose limits are too fine to judge under it. `curve` has pairs of
    frequency and magnitude. `problem` is set where the noise cannot explain a difference.
    """

    gain: float
    noise: float
    response: Response
    unresolved: tuple[int, ...]
    curve: tuple[tuple[float, float], ...]
    problem: str | None

    def to_json(self) -> dict[str, Any]:
        """The `response` of a verdict."""
        return {**vars(self), "response": self.response.to_json()}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        """The inverse of `to_json`."""
        tidy = {
            "response": Response.from_json(data["response"]),
            "unresolved": tuple(data["unresolved"]),
            "curve": tuple((frequency, level) for frequency, level in data["curve"]),
        }
        return cls(**{**data, **tidy})


def recorded_words(contract: Contract, recorded: Path, first: int, count: int) -> Floats:
    """Channel 0's words among `count` output beats of the recording, from beat `first` on."""
    sink, output = contract.sink, contract.fir.output
    with recorded.open("rb") as file:
        file.seek(first * len(file.readline()))
        lines = islice(file, 0, count, contract.fir.channels)
        words = (word for line in lines for word in sink.unpack(int(line, 16), "tdata"))
        return np.fromiter((float(wrap_words(word, output)) for word in words), float)


def judge_response(probe: Probe, outputs: Floats, stated: Response, gain: float) -> RtlResponse:
    """Measure the response from one channel's outputs. `stated` and `gain` are the manifest's."""
    taps, noise = probe.taps(outputs)
    bands = [result.band for result in stated.bands]
    response = measure(taps, bands, gain)
    size = 1 << max(12, (16 * len(taps)).bit_length())
    frequencies, levels = np.fft.rfftfreq(size), np.abs(np.fft.rfft(taps, size))

    problems, unresolved = [], []
    for number, (claim, found) in enumerate(zip(stated.bands, response.bands, strict=True)):
        band, (start, stop) = claim.band, span(claim.band)
        inside = (frequencies >= start) & (frequencies <= stop)
        places = np.append(frequencies[inside], found.frequency)
        errors = np.abs(levels[inside] / gain - wanted(band, frequencies[inside]))
        errors = np.append(errors, found.deviation * curve(band, found.frequency))
        certain = ((errors - noise / gain) / curve(band, places)).max()
        if band.deviation and certain > band.deviation * (1 + 1e-6):
            problems.append(f"band {number} is missed: {_figure(found)}, for {_limit(claim)} asked")
        elif certain > claim.deviation * (1 + _SLACK):
            problems.append(f"band {number} has {_figure(found)}, not {_figure(claim)} as stated")
        if band.deviation and noise / gain > band.deviation * curve(band, places).min():
            unresolved.append(number)
    if not bands and abs(response.gain - gain) > noise + _SLACK * gain:
        problems.append(f"the peak gain is {response.gain:.6g}, not {gain:.6g} as stated")
    return RtlResponse(
        gain=measure(taps, bands, None).gain,
        noise=noise,
        response=response,
        unresolved=tuple(unresolved),
        curve=_thinned(frequencies, levels),
        problem="; ".join(problems) or None,
    )


def _figure(result: BandResponse) -> str:
    if result.attenuation_db is not None:
        return f"{result.attenuation_db:.2f} dB of attenuation"
    if result.ripple_db is not None:
        return f"{result.ripple_db:.4g} dB of ripple"
    return f"an error of {decibels(result.deviation):.1f} dB"


def _limit(result: BandResponse) -> str:
    asked = result.asked_attenuation_db or result.asked_ripple_db
    return f"{asked:.4g} dB" if asked else f"a deviation of {result.band.deviation:.4g}"


def _thinned(frequencies: Floats, levels: Floats) -> tuple[tuple[float, float], ...]:
    """The highest point of each stretch, so that no side lobe is lost."""
    stretch = (len(levels) - 1) // _MAX_CURVE_POINTS
    highest = levels[1:].reshape(-1, stretch).argmax(axis=1)
    kept = [0, *(1 + stretch * np.arange(len(highest)) + highest)]
    return tuple((round(float(frequencies[i]), 7), float(f"{levels[i]:.6g}")) for i in kept)
