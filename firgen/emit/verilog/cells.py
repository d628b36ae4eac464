"""The cells of a flat netlist, and the bits that join them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

Bit = tuple[int, int]  # a cell and one of its output bits; cell -1 has the constants 0 and 1
Bits = tuple[Bit, ...]
CONSTANT = -1
LOW, HIGH = (CONSTANT, 0), (CONSTANT, 1)


@dataclass
class Cell:
    """A cell with `width` output bits, of a `kind` that is an operator or one of:

    "input"; "register" (operands: condition and value of each load, first to win first);
    "read" (enable, address); "write" (enable, address, data); "memory"; "instance" (its inputs);
    "pin" (an output of an instance). `source` is Amaranth's own cell.
    """

    kind: str
    width: int
    operands: Sequence[Bits] = ()
    source: Any = None
    owner: int | None = None  # the memory of a port, or the instance of a pin
    name: str = ""
    signed: bool = False
    order: float = 0

    @property
    def is_kept(self) -> bool:
        """Whether this is a register that synthesis must leave where it is."""
        return self.kind == "register" and "keep" in self.source.attributes


class Run(NamedTuple):
    """Bits `start` to `stop` of a cell, `times` over. A constant's `start` is its value."""

    cell: int
    start: int
    stop: int
    times: int = 1


def runs(bits: Bits) -> Iterator[Run]:
    """Split bits, lowest first, into constants, slices and repeats of a sign."""
    at = 0
    while at < len(bits):
        (cell, start), end = bits[at], at + 1
        if cell == CONSTANT:
            while end < len(bits) and bits[end][0] == CONSTANT:
                end += 1
            yield Run(cell, sum(bit << n for n, (_, bit) in enumerate(bits[at:end])), end - at)
        elif bits[at : at + 2] == (bits[at], bits[at]):
            while end < len(bits) and bits[end] == bits[at]:
                end += 1
            yield Run(cell, start, start + 1, end - at)
        else:
            while end < len(bits) and bits[end] == (cell, start + end - at):
                end += 1
            yield Run(cell, start, start + end - at)
        at = end
