"""Moving averages as combs and integrators, and with a change of rate the CIC filter.

(1 - z^-K) / (1 - z^-1) is the K-point sum. Integrators may wrap: the sum that leaves the last
stage fits its register, so it is exact.
"""

from dataclasses import replace

from amaranth import Mux, Signal

from firgen.errors import InputError
from firgen.fixed import FixedFir
from firgen.hardware.delay import Delays, count_to
from firgen.hardware.flow import Feed, Sums
from firgen.hardware.word import Word, shape_holding
from firgen.optimize.boxcar import find_boxcars


def boxcars(fir: FixedFir) -> tuple[int, int, int]:
    """The factor, length and stages of the filter, or an error that says why it has none."""
    found = find_boxcars(fir.coefficients)
    if not found:
        raise InputError(
            'hardware.architecture is "running_sum", but the coefficients are not those of a '
            "moving average or of a cascade of up to six equal ones. Design a moving average, "
            "or choose another architecture."
        )
    factor, length, stages = found
    rate = max(fir.interpolation, fir.decimation)
    if length % rate:
        raise InputError(
            f'hardware.architecture is "running_sum", but the average of {length} points is not '
            f"a multiple of the rate change, {rate}. Average {-(-length // rate) * rate} points, "
            'or choose "polyphase".'
        )
    return factor, length, stages


def build(feed: Feed) -> Sums:
    """Build the datapath."""
    fir = feed.fir
    factor, length, stages = boxcars(fir)
    growth = length**stages // fir.interpolation
    low, high = fir.input.min_word * growth, fir.input.max_word * growth
    bits = shape_holding(low, high).width
    if fir.decimation > 1:
        sums = _decimate(feed, length, stages, bits)
    elif fir.interpolation > 1:
        sums = _interpolate(feed, length, stages, bits)
    else:
        word = _combs(feed, feed.samples[0], feed.accepted, length, stages, bits)
        sums = feed.in_step([_integrators(feed, word, feed.accepted, stages, bits, length)])
    if abs(factor).bit_count() > 1:
        feed.pipe.keep_from_pre_adder(sums.words[0].value)
    total = sums.words[0].within(low, high)
    return replace(sums, words=[feed.pipe.times(total, factor, "product")])


def _combs(feed: Feed, word: Word, valid: Word, length: int, stages: int, bits: int) -> Word:
    pipe = feed.pipe
    for n in range(stages):
        delays = Delays(pipe, pipe.at(valid, word.stage).value, f"delay_{n}")
        earlier = delays.delay(word, length * feed.fir.channels)
        word = pipe.register(pipe.add(word, earlier.scaled(-1)).wrapped(bits), f"comb_{n}")
    return word


def _integrators(
    feed: Feed, word: Word, valid: Word, stages: int, bits: int, growth: int | None = None
) -> Word:
    """`growth` bounds how much each stage can widen the sums, where combs came first."""
    pipe = feed.pipe
    for n in range(stages):
        limit = word.magnitude * growth if growth else 1 << bits
        shaped = replace(word, low=-limit, high=limit).wrapped(bits)
        total = Signal(shaped.shape, name=f"integrator_{n}")
        state = replace(shaped, value=total, name=total.name)
        delays = Delays(pipe, pipe.at(valid, word.stage).value, f"integrator_{n}")
        earlier = delays.delay(state, feed.fir.channels - 1)
        pipe.load(total, pipe.add(earlier, word).value, delays.enable)
        pipe.note(total.name, word.stage + 1, len(total))
        word = replace(state, stage=word.stage + 1)
    return word


def _decimate(feed: Feed, length: int, stages: int, bits: int) -> Sums:
    pipe, fir = feed.pipe, feed.fir
    frame = fir.decimation * fir.channels
    place = Signal(range(frame), name="phase")
    pipe.load(place, count_to(place, frame), feed.accepted.value)
    kept = pipe.wire(feed.accepted.value & (place < fir.channels), "kept")
    valid = Word.bits(kept, 0, "kept", cleared=True)
    word = _integrators(feed, feed.samples[0], feed.accepted, stages, bits)
    word = _combs(feed, word, valid, length // fir.decimation, stages, bits)
    clocks = feed.options.clocks_per_sample or 1
    starts = [
        ((row * frame + channel) * clocks, 1)
        for row in range(word.stage + 8)
        for channel in range(fir.channels)
    ]
    return replace(feed.in_step([word]), valid=valid, starts=starts)


def _interpolate(feed: Feed, length: int, stages: int, bits: int) -> Sums:
    pipe, rate = feed.pipe, feed.fir.interpolation
    phase = Signal(range(rate), name="phase")
    stuffing = pipe.wire(phase != 0, "stuffing")
    step = pipe.wire(feed.room & (stuffing | feed.offered), "step")
    pipe.load(phase, count_to(phase, rate), step)
    pipe.m.d.comb += feed.ready.eq(feed.room & ~stuffing)
    valid = Word.bits(step, 0, "step", cleared=True)
    word = _combs(feed, feed.samples[0], feed.accepted, length // rate, stages, bits)
    stuffed = Mux(pipe.at(feed.accepted, word.stage).value, word.value, 0)
    word = _integrators(feed, replace(word, value=stuffed), valid, stages, bits, length)
    return Sums(words=[word], valid=valid, sideband=feed.sideband)
