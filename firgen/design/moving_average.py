"""The moving average, and cascades of it: the response of a CIC filter."""

from itertools import accumulate

import numpy as np

from firgen.design.draft import Draft
from firgen.errors import InputError
from firgen.spec import FilterSpec
from firgen.spec.limits import MAX_TAPS


def moving_average(filter: FilterSpec) -> Draft:
    """`stages` averages of `points` samples each, in cascade."""
    points, stages = _points(filter), filter.stages
    count = stages * (points - 1) + 1
    if count > MAX_TAPS or filter.taps not in (None, count):
        but = f"filter.taps is {filter.taps}" if filter.taps else f"the limit is {MAX_TAPS}"
        raise InputError(
            f"filter.points is {points}, which with stages = {stages} makes {count} taps, but "
            f"{but}. " + ("Leave taps out." if filter.taps else "Use fewer points or stages.")
        )
    words = [1]
    for _ in range(stages):
        comb = zip(words + [0] * points, [0] * points + words, strict=True)
        words = list(accumulate(now - before for now, before in comb))[:-1]
    total = points**stages
    return Draft(np.array([word / total for word in words]), proportions=tuple(words))


def _points(filter: FilterSpec) -> int:
    if filter.points:
        return filter.points
    if filter.taps and filter.stages == 1:
        return filter.taps
    rate = max(filter.interpolation, filter.decimation)
    if rate == 1:
        raise InputError("filter.points is missing. Give the number of samples in each average.")
    return rate
