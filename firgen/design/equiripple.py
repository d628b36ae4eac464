"""The equiripple method: the least largest error, with no peak between the bands."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from firgen.design.draft import Draft
from firgen.design.linear_phase import FORCED_ZEROS, Layout
from firgen.design.remez import Fit, Guard, remez
from firgen.design.spectrum import Grid
from firgen.design.target import PEAK_MARGIN, band_weights, ceiling, gaps, top_gain, transitions
from firgen.spec import Band

# A deviation this small against the gain is all that double precision can level.
_FLOOR = 2e-12
_SHOULDER = 0.1  # the limit in the part of a wide transition that the slope does not need


def equiripple(layout: Layout, bands: Sequence[Band]) -> Draft:
    """The equiripple taps. If fewer already reach round-off, those, with zeros at both ends."""
    floor = _FLOOR * top_gain(bands) * max(band_weights(bands))
    count = _useful_length(layout, bands)
    tried = []
    while True:
        shorter = Layout(count, layout.sign)
        fit, guarded = _fit(shorter, bands, floor)
        tried.append((fit, shorter, guarded))
        count -= 2 * max(1, count // (8 if fit.error < floor else 20))
        if (fit.converged and fit.error > floor) or fit.error < 1.05 * fit.bound or count < 2:
            break
        if fit.bound > 1e4 * floor and sum(f.bound > 1e4 * floor for f, *_ in tried) > 2:
            break
    # The shortest of those that are as good as any.
    enough = max(min(fit.error for fit, *_ in tried), floor)
    fit, shorter, guarded = [entry for entry in tried if entry[0].error <= enough][-1]

    draft = Draft(shorter.taps(fit.terms))
    if guarded:
        draft = replace(
            draft, notes=("The gain between the bands is bounded, to remove a peak there.",)
        )
    if fit.error > max(1.05 * fit.bound, 1e4 * floor):
        warning = "The exchange did not converge, so these taps are not the best of their length."
        draft = replace(draft, warnings=(warning,))
    if shorter != layout:
        note = f"The outer {layout.count - shorter.count} taps are zero"
        if fit.error < 1e4 * floor:
            note += f": the middle {shorter.count} already bring the error near round-off"
        draft = replace(draft.padded(layout.count), notes=(*draft.notes, note + "."))
    return draft


def _useful_length(layout: Layout, bands: Sequence[Band]) -> int:
    """The length past which Kaiser's formula puts the error well under round-off."""
    if not (width := _narrowest(layout, bands)):
        return layout.count
    excess = layout.count - max(int(250 / (14.6 * width)), 8)
    return layout.count - max(excess // 2 * 2, 0)


def _narrowest(layout: Layout, bands: Sequence[Band]) -> float:
    pairs = transitions(bands, FORCED_ZEROS[layout.type])
    return min((upper.start - lower.stop for lower, upper in pairs), default=0.0)


def _fit(layout: Layout, bands: Sequence[Band], floor: float) -> tuple[Fit, bool]:
    """The best fit with no peak, and whether it took guards."""
    free = remez(layout, bands)
    if not gaps(bands):
        return free, False
    between = layout.amplitude(free.terms, Grid(gaps(bands), layout.count, density=8))
    allowed = ceiling(bands) + free.error / min(band_weights(bands))
    peak = np.abs(between).max() > allowed * (PEAK_MARGIN - 0.02)
    if not peak and free.error < 1.05 * free.bound + floor:
        return free, False
    guarded = remez(layout, bands, _guards(layout, bands), level=max(free.bound, floor))
    return (guarded, True) if peak or guarded.error < free.error else (free, False)


def _guards(layout: Layout, bands: Sequence[Band]) -> list[Guard]:
    limit = 1.02 * ceiling(bands)
    needed = 1.1 * _narrowest(layout, bands)
    guards = []
    for start, stop in gaps(bands):
        lower = next((band for band in bands if band.stop == start), None)
        upper = next((band for band in bands if band.start == stop), None)
        # Clear of the bands' edges, where two conditions would fall on one frequency.
        margin = min((stop - start) / 20, 0.02 / layout.count)
        start, stop = start + margin * bool(lower), stop - margin * bool(upper)
        if not (lower and upper and lower.is_stopband != upper.is_stopband) or not (
            0 < needed < stop - start - 0.5 / layout.count
        ):
            guards.append(Guard(start, stop, limit))
            continue
        # Under one limit, a wide transition would swing from full gain to zero and back.
        low = max(_SHOULDER * limit, 2 * (lower.deviation or 0), 2 * (upper.deviation or 0))
        if upper.is_stopband:
            guards += [
                Guard(start, start + needed - margin, limit),
                Guard(start + needed, stop, low),
            ]
        else:
            guards += [Guard(start, stop - needed, low), Guard(stop - needed + margin, stop, limit)]
    return guards
