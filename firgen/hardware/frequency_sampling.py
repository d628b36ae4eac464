"""The frequency-sampling structure: a comb, and one resonator for each non-zero sample."""

from dataclasses import replace

from amaranth import Signal

from firgen.fixed.recursive import ResonatorFir
from firgen.fixed.resonators import Section
from firgen.hardware.flow import Feed, Sums
from firgen.hardware.output import rounded
from firgen.hardware.word import Word, shape_holding
from firgen.spec import Rounding


def build(feed: Feed) -> Sums:
    """Build the datapath."""
    pipe, fir, sample = feed.pipe, feed.fir, feed.samples[0]
    assert isinstance(fir, ResonatorFir)
    structure = fir.structure
    oldest = feed.delays(1, "delay").delay(sample, structure.length)
    echo = pipe.times(oldest, structure.comb, "echo")
    echo = rounded(pipe, echo, structure.fraction - structure.guard, Rounding.FLOOR, "")
    comb = pipe.register(pipe.add(sample.scaled(1 << structure.guard), echo.scaled(-1)), "comb")

    weighted = {}
    for section in structure.sections:
        state = _resonator(feed, fir, section, comb.plain())
        state = rounded(pipe, state, structure.trim, Rounding.FLOOR, "")
        weighted[section.sample] = pipe.times(state, section.gain, f"product_{section.sample}")
    level = [weighted.pop(0)] if 0 in weighted else []
    if not weighted:
        return feed.in_step(level)

    # The shared zero shifts its input down, so that sum must be whole and may not wrap.
    total = pipe.positive(pipe.tree(list(weighted.values()), wrap=False)).plain()
    last = pipe.state(total, pipe.at(feed.accepted, total.stage).value, "zero_1")
    leak = rounded(pipe, last, structure.decay + 1, Rounding.FLOOR, "")
    change = pipe.register(pipe.add(total, last.scaled(-1)).wrapped(pipe.sum_bits), "zero_0")
    total = change
    for number, word in enumerate([leak, *level], 2):
        total = pipe.register(pipe.add(total, word).wrapped(pipe.sum_bits), f"zero_{number}")
    return feed.in_step([total])


def _resonator(feed: Feed, fir: ResonatorFir, section: Section, comb: Word) -> Word:
    """The state of a section. Its loop closes in one clock, multiplier included."""
    pipe, structure = feed.pipe, fir.structure
    limit = structure.state_limit(section, fir.largest_input)
    name, step = f"resonator_{section.sample}", pipe.at(feed.accepted, comb.stage).value
    last = Signal(shape_holding(-limit, limit), name=name)
    state = replace(comb, value=last, low=-limit, high=limit, name=name)
    if section.sample:
        before = pipe.state(state, step, f"{name}_1").value
        value = comb.value - before + before.shift_right(structure.decay)
        if section.feedback:
            turned = pipe.wire(last * section.feedback, f"feedback_{section.sample}")
            value += turned.shift_right(structure.fraction)
        pipe.multipliers += abs(section.feedback).bit_count() > 1
        pipe.adders += 2 + bool(section.feedback)
    else:
        value = comb.value + last - last.shift_right(structure.decay + 1)
        pipe.adders += 2
    pipe.load(last, value, step)
    pipe.note(name, comb.stage + 1, len(last))
    return replace(state, stage=comb.stage + 1)
