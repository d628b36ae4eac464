# amaranth: UnusedElaboratable=no
"""The registered arithmetic that every architecture is made of, and the count of its cost."""

import re
from collections.abc import Sequence
from dataclasses import replace

from amaranth import Module, Shape, Signal, Value
from amaranth.lib.memory import Memory

from firgen.errors import InputError
from firgen.fixed.terms import product_range
from firgen.hardware.info import Stage
from firgen.hardware.word import Word, combine
from firgen.optimize.digits import odd_part
from firgen.spec import Target

MAX_MEMORY_BITS = 1 << 29

# Register families that the datapath listing shows, by the start of their names.
_FAMILIES = {
    "sample": "the input word",
    "delay": "earlier samples",
    "window": "the samples that one multiplier reads",
    "tap": "the sample that is read",
    "coefficient": "coefficient words",
    "fold": "mirrored samples, pre-added",
    "multiple": "odd multiples of the sample, by shift and add",
    "weighted": "sums of folded samples, weighted by shift and add",
    "product": "sample times coefficient",
    "trimmed": "products, rounded",
    "sum": "one level of the adder tree",
    "chain": "partial sums, passed from tap to tap",
    "dsp": "DSP48E1: delay, pre-adder, multiplier and post-adder",
    "echo": "the oldest sample, times the radius to the power of the length",
    "comb": "a sample minus an earlier one",
    "integrator": "running sums",
    "resonator": "the state of a resonator",
    "zero": "the zero that the resonators share",
    "accumulator": "the sum over the clocks of one output",
    "result": "finished sums, one a clock",
    "rounded": "the sum, rounded to the output's fraction",
    "limited": "the output word, after overflow",
    "buffer": "outputs that wait for the consumer",
}


class Pipeline:
    """A module under construction. Nothing in it stalls: a flag says which clocks carry data.

    Sums are kept modulo 2^`sum_bits`, which is exact if the final sum fits that.
    """

    def __init__(self, sum_bits: int, target: Target) -> None:
        self.m = Module()
        self.sum_bits = sum_bits
        self.may_meet_ice40 = target in (Target.GENERIC, Target.ICE40)
        self.adders = 0
        self.multipliers = 0
        self._later: dict[Word, Word] = {}
        self._stages: dict[str, Stage] = {}
        self._memory_bits = 0

    @property
    def datapath(self) -> tuple[Stage, ...]:
        """The register families so far, in the order of their clocks."""
        return tuple(sorted(self._stages.values(), key=lambda stage: stage.clock))

    def note(self, name: str, clock: int, bits: int, words: int = 0) -> None:
        """Count a register or memory into the listing of the datapath."""
        found = re.fullmatch(r"(([a-z]+)\d*)(_\d+)*", name)
        if not found or found[2] not in _FAMILIES:
            return
        old = self._stages.get(found[1]) or Stage(found[1], _FAMILIES[found[2]], clock, 0, bits, 0)
        self._stages[found[1]] = replace(
            old,
            clock=max(old.clock, clock),
            count=old.count + 1,
            min_bits=min(old.min_bits, bits),
            max_bits=max(old.max_bits, bits),
            words=old.words + words,
        )

    def wire(self, value: Value, name: str) -> Signal:
        """Name an expression, so that it is built once however often it is used."""
        signal = Signal(value.shape(), name=name)
        self.m.d.comb += signal.eq(value)
        return signal

    def load(self, register: Signal, value: Value | int, enable: Value | None = None) -> None:
        """Load a register on every clock, or on those where `enable` is high."""
        if enable is None:
            self.m.d.sync += register.eq(value)
        else:
            with self.m.If(enable):
                self.m.d.sync += register.eq(value)

    def register(self, word: Word, name: str) -> Word:
        """The word one stage later."""
        signal = Signal(word.shape, name=name, reset_less=not word.cleared)
        self.load(signal, word.value)
        self.note(name, word.stage + 1, len(signal))
        return replace(word, value=signal, stage=word.stage + 1, name=name)

    def state(self, word: Word, enable: Value, name: str) -> Word:
        """The word as it was at the last `enable`, and zero after reset."""
        signal = Signal(word.shape, name=name)
        self.load(signal, word.value, enable)
        self.note(name, word.stage, len(signal))
        return replace(word, value=signal, name=name)

    def memory(self, name: str, shape: Shape, depth: int, init: Sequence[int] = ()) -> Memory:
        """A memory whose reads never depend on a write of the same clock."""
        self._memory_bits += depth * shape.width
        if self._memory_bits > MAX_MEMORY_BITS:
            raise InputError(
                f"the core needs more than the limit of {MAX_MEMORY_BITS >> 20} Mbit of memory. "
                "Use fewer channels, taps or bits."
            )
        memory = Memory(shape=shape, depth=depth, init=init, attrs={"no_rw_check": 1})
        self.m.submodules[name] = memory
        return memory

    def at(self, word: Word, stage: int) -> Word:
        """The word, delayed to a later stage by registers that all its users share."""
        if stage < word.stage:
            raise RuntimeError(f"{word.name} is wanted at stage {stage}, before {word.stage}")
        while word.stage < stage:
            if word not in self._later:
                later = self.register(word, f"{word.name}_at{word.stage + 1}")
                self._later[word] = replace(later, name=word.name)
            word = self._later[word]
        return word

    def aligned(self, *words: Word) -> list[Word]:
        """The words, at the stage of the latest."""
        stage = max(word.stage for word in words)
        return [self.at(word, stage) for word in words]

    def add(self, first: Word, second: Word) -> Word:
        """One adder or subtractor, not yet registered."""
        self.adders += 1
        return combine(*self.aligned(first, second))

    def positive(self, word: Word) -> Word:
        """The word with its sign built in, which takes a registered subtractor if negated."""
        if not word.negated:
            return word
        self.adders += 1
        return self.register(word.positive(), f"{word.name}_negated")

    def fold(self, sample: Word, mirror: Word, sign: int, name: str) -> Word:
        """The registered pre-adder of a term; the sample alone if the term has none."""
        return self.register(self.add(sample, mirror.scaled(sign)), name) if sign else sample

    def times(self, word: Word, constant: int, name: str, *, whole: bool = False) -> Word:
        """A registered product. Factors of two become a shift unless `whole`."""
        odd = odd_part(constant)
        if odd == 1 and not whole:
            return word.scaled(constant)
        self.multipliers += odd != 1
        if not whole:
            word, constant = word.scaled(abs(constant)), odd if constant > 0 else -odd
        low, high = product_range((word.low, word.high), (constant, constant))
        return self._product(replace(word, value=word.value * constant, low=low, high=high), name)

    def multiply(
        self, word: Word, factor: Word, name: str, bounds: tuple[int, int] | None = None
    ) -> Word:
        """The registered product of a word and a plain factor, within `bounds` if known."""
        self.multipliers += 1
        word, factor = self.aligned(word, factor)
        low, high = bounds or product_range((word.low, word.high), (factor.low, factor.high))
        product = replace(word, value=word.value * factor.value, low=low, high=high)
        return self._product(product, name)

    def keep_from_pre_adder(self, register: Value) -> None:
        """Stop synthesis from taking a multiplier's operand for the output of a pre-adder.

        For the 7-series, Yosys 0.71 does so even if the adder wraps or feeds itself, and then
        computes another value.
        """
        register.attrs["keep"] = 1

    def _product(self, word: Word, name: str) -> Word:
        """Register a product, and keep that register out of an iCE40 DSP block.

        Yosys 0.71 merges it wrongly where two products are added, or an operand is over 16 bits.
        """
        word = self.register(word, name)
        if self.may_meet_ice40:
            word.value.attrs["keep"] = 1
        return word

    def tree(self, words: Sequence[Word], suffix: str = "") -> Word:
        """The sum, by one registered level of adders a clock. Like sizes pair, to stay narrow."""
        level = 0
        while len(words) > 1:
            level += 1
            words = sorted(words, key=lambda word: word.magnitude)
            pairs = zip(words[::2], words[1::2], strict=False)
            sums = [self.add(*pair).wrapped(self.sum_bits) for pair in pairs]
            words = [
                *(self.register(word, f"sum{level}{suffix}_{n}") for n, word in enumerate(sums)),
                *words[2 * len(sums) :],
            ]
        return words[0]
