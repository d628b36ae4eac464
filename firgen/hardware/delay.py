"""Delay lines that move on an enable and read as zeros after reset."""

from collections.abc import Iterable
from dataclasses import replace

from amaranth import Mux, Signal, Value

from firgen.hardware.pipeline import Pipeline
from firgen.hardware.word import Word

# From this many steps on, a memory and its two registers are smaller than a row of registers.
MEMORY_STEPS = 8


class Delays:
    """The delays that share one enable, and so can share their address counters."""

    def __init__(self, pipe: Pipeline, enable: Value, name: str) -> None:
        self.pipe, self.enable, self.name = pipe, enable, name
        self._rings: dict[int, tuple[Signal, Signal, Signal]] = {}

    def delay(self, word: Word, steps: int, suffix: str = "", first: int = 1) -> Word:
        """The word as it was `steps` enables ago. Registers are numbered from `first`."""
        if steps >= MEMORY_STEPS:
            return self._in_memory(word, steps, f"{self.name}{suffix}_{first + steps - 1}")
        for step in range(first, first + steps):
            word = self.pipe.state(word, self.enable, f"{self.name}{suffix}_{step}")
        return word

    def line(self, word: Word, ages: Iterable[int], suffix: str = "") -> dict[int, Word]:
        """One delay line with a tap at each of `ages`; age 0 is the word itself."""
        taps, last = {0: word}, 0
        for age in sorted(set(ages) - {0}):
            taps[age] = self.delay(taps[last], age - last, suffix, last + 1)
            last = age
        return taps

    def _in_memory(self, word: Word, steps: int, name: str) -> Word:
        pipe = self.pipe
        write_at, read_at, filled = self._ring(steps - 1)
        memory = pipe.memory(f"{name}_memory", word.shape, steps - 1)
        write, read = memory.write_port(), memory.read_port()
        pipe.m.d.comb += [
            write.addr.eq(write_at),
            write.data.eq(word.value),
            write.en.eq(self.enable),
            read.addr.eq(read_at),
            read.en.eq(self.enable),
        ]
        # A memory has no reset: what it held before is masked until it has been written over.
        oldest = Signal(word.shape, name=name)
        pipe.load(oldest, Mux(filled, read.data, 0), self.enable)
        pipe.note(name, word.stage, len(oldest), steps - 1)
        return replace(word, value=oldest, name=name)

    def _ring(self, size: int) -> tuple[Signal, Signal, Signal]:
        if size not in self._rings:
            name = f"{self.name}_ring{size}"
            write_at = Signal(range(size), name=f"{name}_write")
            read_at = Signal(range(size), name=f"{name}_read", init=1)
            filled = Signal(name=f"{name}_filled")
            self.pipe.load(write_at, read_at, self.enable)
            self.pipe.load(read_at, count_to(read_at, size), self.enable)
            self.pipe.load(filled, filled | (read_at == 0), self.enable)
            self._rings[size] = write_at, read_at, filled
        return self._rings[size]


def count_to(counter: Signal, size: int) -> Value:
    """The next value of a counter that runs from 0 to `size` - 1 and starts again."""
    return counter + 1 if size == 1 << len(counter) else Mux(counter == size - 1, 0, counter + 1)
