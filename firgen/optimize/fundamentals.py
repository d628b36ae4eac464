"""Choosing the odd values that an adder graph holds.

A target that one adder can make is always made: that costs nothing that could be saved. When none
is left, a helper value is added, the one that brings the most targets within one adder, much as in
Hcub (Voronenko and Püschel, 2007). Small problems keep a beam of such choices.
"""

import copy
from collections.abc import Iterator
from typing import Self

import numpy as np

from firgen.optimize.digits import Ints, combine, digit_counts, halves

MAX_BITS = 24  # of a target; the table of reachable values has a byte for each odd number
ANY_DEPTH = 200

_UNREACHED = 255
_PARTNERS = 256  # every node pairs with the first ones only, which keeps the time linear
_VOTERS = 24  # targets that have a say in the next helper
_LOOKAHEAD = 48
_BEAM_WORK = 60_000_000  # array elements, roughly
_WIDEST_BEAM = 24
_BRANCHES = 12


class Fundamentals:
    """A graph under construction: the values made so far, and all that one more adder reaches."""

    def __init__(self, targets: dict[int, int]) -> None:
        """`targets` gives the greatest depth allowed for each value."""
        self.bits = max(targets, default=1).bit_length() + 1
        self.depths: dict[int, int] = {}
        self.pending = dict(targets)
        self.splits: dict[int, tuple[int, int]] = {}
        self._partners: list[int] = []
        # Indexed by value // 2. Slot 0 is the input's, so that `combine`'s zeros fall on it.
        self._reach = np.full(1 << (self.bits - 1), _UNREACHED, dtype=np.uint8)
        self._reach[0] = 0
        self.add(1)

    @property
    def partners(self) -> Ints:
        """Each node has an operand among these or its `splits`, or has one operand twice."""
        return np.array(self._partners, dtype=np.int64)

    def fork(self) -> Self:
        """An independent copy."""
        twin = copy.copy(self)
        vars(twin).update({name: copy.copy(value) for name, value in vars(self).items()})
        return twin

    def add(self, value: int) -> None:
        """Make a reachable value, and then every target that comes within reach."""
        wave = [value]
        while wave:
            for each in wave:
                self._make(each)
            wave = self._next_wave()

    def _make(self, value: int) -> None:
        depth = int(self._reach[value >> 1])
        if value not in self.depths and len(self._partners) < _PARTNERS:
            self._partners.append(value)
        self.depths[value] = depth
        if depth <= self.pending.get(value, -1):
            del self.pending[value]
        others = [*self._partners, value]
        made = combine(np.array(value), np.array(others), self.bits) >> 1
        levels = np.array([max(self.depths[other], depth) + 1 for other in others])
        for level in np.unique(levels[levels <= ANY_DEPTH]).tolist():
            slots = made[levels == level]
            slots = slots[slots > 0]
            self._reach[slots] = np.minimum(self._reach[slots], level)

    def _next_wave(self) -> list[int]:
        """The shallowest of the targets in reach and of the nodes that have a shorter way now."""
        for value in self.splits.keys() & self.pending.keys():
            depth = 1 + max(self.depths.get(half, ANY_DEPTH) for half in self.splits[value])
            self._reach[value >> 1] = min(self._reach[value >> 1], depth)
        values = np.array([*self.pending, *self.depths])
        limits = np.array([*self.pending.values(), *(d - 1 for d in self.depths.values())])
        levels = self._reach[values >> 1]
        ready = levels <= limits
        return np.unique(values[ready & (levels == levels[ready].min(initial=ANY_DEPTH))]).tolist()

    def _operands(self, value: int, depth: int) -> Ints:
        """The values that would bring `value` within one adder, at `depth` or less."""
        usable = np.array([p for p in self._partners if self.depths[p] < depth], dtype=np.int64)
        factors = combine(np.array(1), np.array(1), self.bits)
        factors = factors[factors > 1]
        found = combine(np.array(value), usable, self.bits).ravel()
        return np.concatenate([found[found > 1], value // factors[value % factors == 0]])

    def _in_reach(self, values: Ints, depth: int) -> Ints:
        return np.unique(values[(self._reach[values >> 1] <= depth) & (values > 1)])

    def _simplest_operands(self, value: int) -> list[int]:
        """Operands that have fewer digits than `value`, and few enough for its depth."""
        depth = self.pending[value]
        found = np.unique(self._operands(value, depth))
        counts = digit_counts(found)
        fit = (counts < digit_counts(np.array(value))) & (counts <= 1 << min(depth - 1, 6))
        return found[fit][np.argsort(counts[fit], kind="stable")][:_LOOKAHEAD].tolist()

    def helpers(self, count: int) -> list[int]:
        """The `count` most promising values to add next. There is always one."""
        while True:
            voters = sorted(self.pending, key=lambda value: (self.pending[value], value))[:_VOTERS]
            if not voters:
                return [1]
            votes = [self._votes(value, self.pending[value]) for value in voters]
            if best := self._elect(votes, count):
                return best
            # Nothing is two adders away: look a step further, or else set a nearer goal.
            value = next(v for v in voters if v not in self.splits)
            depth, operands = self.pending[value] - 1, self._simplest_operands(value)
            if best := self._elect([self._votes(operand, depth) for operand in operands], count):
                return best
            goals = [v for v in operands if v not in self.depths][:1]
            if not goals:
                self.splits[value] = halves(value)
                goals = list(self.splits[value])
            for goal in goals:
                if self.depths.get(goal, _UNREACHED) > depth:
                    self.pending[goal] = min(self.pending.get(goal, depth), depth)
            self.add(1)

    def _votes(self, value: int, depth: int) -> Ints:
        return self._in_reach(self._operands(value, depth), depth - 1)

    def _elect(self, votes: list[Ints], count: int) -> list[int]:
        """The values with the most votes; then the shallowest, then the smallest."""
        values, counts = np.unique(np.concatenate([np.zeros(0, int), *votes]), return_counts=True)
        order = np.lexsort((values, self._reach[values >> 1], -counts))
        fresh = (v for v in values[order].tolist() if v not in self.depths)
        return [value for value, _ in zip(fresh, range(count), strict=False)]


def choose_fundamentals(targets: dict[int, int], *, quick: bool = False) -> Iterator[Fundamentals]:
    """Yield sets that hold every target within its depth; all have about the same size."""
    beam = [Fundamentals(targets)]
    width = 1 if quick else _beam_width(beam[0])
    while all(state.pending for state in beam):
        if width == 1:
            beam[0].add(*beam[0].helpers(1))
            continue
        children: dict[frozenset[int], Fundamentals] = {}
        for state in beam:
            for helper in state.helpers(_BRANCHES):
                child = state.fork()
                child.add(helper)
                children.setdefault(frozenset(child.depths), child)
        beam = sorted(children.values(), key=lambda s: _shortfall(s, targets))[:width]
    return (state for state in beam if not state.pending)


def _shortfall(state: Fundamentals, targets: dict[int, int]) -> tuple[int, int, int]:
    helpers = sum(value not in targets for value in state.depths)
    return len(state.pending) + helpers, max(state.depths.values()), sum(state.depths)


def _beam_width(start: Fundamentals) -> int:
    """As many states as a fixed amount of work allows."""
    nodes, levels = len(start.depths) + len(start.pending), len(start.pending) + 1
    levels *= max(start.bits - 10, 4) // 4
    child = 8_000 + 40 * nodes * start.bits + (1 << start.bits) // 40
    return min(max(_BEAM_WORK // (3 * levels * child * _BRANCHES), 1), _WIDEST_BEAM)
