"""A network of AND gates, inverters and latches: the form that a model checker takes."""

import random
from collections.abc import Iterable, Iterator, Sequence
from functools import partial, reduce
from operator import and_

# A literal is twice a node's number, plus 1 if it is inverted. Node 0 is the constant.
FALSE, TRUE = 0, 1

Gate = tuple[int, int, int]  # a node, and the two literals that it is the AND of

_TRIALS = 1024  # simulated side by side, one in each bit of an integer


class Logic:
    """Equal gates are one gate, and constants fold away as the network is built."""

    def __init__(self) -> None:
        self._nodes = 1
        self._inputs: list[int] = []
        self._gates: dict[tuple[int, int], int] = {}
        self._latches: dict[int, int] = {}

    def _node(self) -> int:
        self._nodes += 1
        return 2 * (self._nodes - 1)

    def free(self) -> int:
        """A value that may be anything, anew on each clock."""
        self._inputs.append(self._node())
        return self._inputs[-1]

    def latch(self, initial: bool) -> int:
        """A latch, which `drive` must give its next value."""
        return self._node() ^ initial

    def drive(self, latch: int, value: int) -> None:
        """Set a latch's next value. All latches start low; one that starts high is inverted."""
        self._latches[latch & ~1] = value ^ (latch & 1)

    def both(self, a: int, b: int) -> int:
        """AND."""
        a, b = sorted((a, b))
        if a == FALSE or a == b ^ 1:
            return FALSE
        if a in (TRUE, b):
            return b
        if (a, b) not in self._gates:
            self._gates[a, b] = self._node()
        return self._gates[a, b]

    def all(self, values: Iterable[int]) -> int:
        """AND of any number."""
        result = TRUE
        for value in values:
            result = self.both(result, value)
        return result

    def any(self, values: Iterable[int]) -> int:
        """OR of any number."""
        return self.all(value ^ 1 for value in values) ^ 1

    def choose(self, select: int, high: int, low: int) -> int:
        """`high` where `select` is, else `low`."""
        if high == low:
            return high
        return self.any((self.both(select, high), self.both(select ^ 1, low)))

    def unequal(self, a: int, b: int) -> int:
        """XOR."""
        return self.choose(a, b ^ 1, b)

    def _cone(self, literals: Iterable[int]) -> tuple[list[int], dict[int, int], list[Gate]]:
        """The inputs, latches and gates that these literals depend on."""
        operands = {node: pair for pair, node in self._gates.items()}
        needed, waiting = set[int](), list(literals)
        while waiting:
            if (node := waiting.pop() & ~1) not in needed:
                needed.add(node)
                waiting += operands.get(node) or [self._latches.get(node, FALSE)]
        return (
            [node for node in self._inputs if node in needed],
            {node: value for node, value in self._latches.items() if node in needed},
            [(node, *pair) for node, pair in operands.items() if node in needed],
        )

    def simulate(self, literals: Sequence[int], rare: int) -> Iterator[list[int]]:
        """For each clock of random input, the places in `literals` of those that are high.

        The input `rare` is seldom high. Each other is busy, idle or even, by trial.
        """
        inputs, latches, gates = self._cone(literals)
        random_bits, ones = partial(random.Random(0).getrandbits, _TRIALS), (1 << _TRIALS) - 1
        moods = {node: (random_bits(), random_bits()) for node in inputs}
        values, new = [0, ones] * self._nodes, dict[int, int]()
        while True:
            for node, (steady, level) in moods.items():
                seldom = reduce(and_, (random_bits() for _ in range(8 if node == rare else 3)))
                usual = steady & level | ~steady & random_bits()
                new[node] = seldom if node == rare else usual ^ seldom
            for node, value in new.items():
                values[node], values[node + 1] = value, value ^ ones
            for node, a, b in gates:
                values[node] = value = values[a] & values[b]
                values[node + 1] = value ^ ones
            yield [place for place, literal in enumerate(literals) if values[literal]]
            new = {latch: values[value] for latch, value in latches.items()}

    def blif(self, output: int) -> str:
        """What one output depends on, in the Berkeley Logic Interchange Format."""

        def gate(name: str, *literals: int) -> str:
            names = " ".join(f"n{literal >> 1}" for literal in literals)
            return f".names {names} {name}\n{''.join(str(~literal & 1) for literal in literals)} 1"

        inputs, latches, gates = self._cone([output])
        names = " ".join(f"n{node >> 1}" for node in inputs)
        lines = [".model check", f".inputs spare {names}", ".outputs out", ".names n0"]
        for latch, value in latches.items():
            lines += [f".latch next{latch} n{latch >> 1} 0", gate(f"next{latch}", value)]
        lines += [gate(f"n{node >> 1}", a, b) for node, a, b in gates]
        return "\n".join([*lines, gate("out", output), ".end", ""])
