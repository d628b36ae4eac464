"""One shared graph of shifts and adds that multiplies a sample by many constants."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from firgen.errors import InputError
from firgen.fixed.terms import trailing_zeros
from firgen.optimize.digits import combine, halves, least_depth, odd_part
from firgen.optimize.fundamentals import ANY_DEPTH, MAX_BITS, Fundamentals, choose_fundamentals

_RETRY_NODES = 64  # larger graphs are not searched again for a shallower one


class Node(NamedTuple):
    """One adder: `value` = ((`left` << `left_shift`) ± (`right` << `right_shift`)) >> `down_shift`.

    `value`, `left` and `right` are positive and odd, and 1 is the input.
    """

    value: int
    left: int
    left_shift: int
    right: int
    right_shift: int
    subtract: bool
    down_shift: int


@dataclass(frozen=True)
class AdderGraph:
    """Adders in an order in which each follows its operands. No value is made twice."""

    nodes: tuple[Node, ...]

    @cached_property
    def _depths(self) -> dict[int, int]:
        depths = {0: 0, 1: 0}
        for node in self.nodes:
            depths[node.value] = 1 + max(depths[node.left], depths[node.right])
        return depths

    def depth(self, value: int) -> int:
        """The adders in series from the input to a constant or node; 0 for a power of two."""
        return self._depths[odd_part(value)]

    @property
    def max_depth(self) -> int:
        """The depth of the deepest node."""
        return max(self._depths.values())


def adder_graph(constants: Iterable[int], max_depth: int | None = None) -> AdderGraph:
    """A graph with few adders that makes the odd part of every constant.

    Of graphs with as many adders, shallow ones with small values are preferred.

    >>> [node.value for node in adder_graph([-6, 0, 8, 19]).nodes]
    [3, 19]
    """
    return _best_graph(_targets(constants, max_depth), max_depth)


def quick_graph(constants: Iterable[int], max_depth: int | None = None) -> AdderGraph:
    """A greedy `adder_graph`, for comparing many sets of constants."""
    return _graph(_targets(constants, max_depth), max_depth, quick=True)


def _targets(constants: Iterable[int], max_depth: int | None) -> tuple[int, ...]:
    targets = tuple(sorted({odd_part(int(constant)) for constant in constants} - {0, 1}))
    hardest = max(targets, key=least_depth, default=1)
    if max_depth is not None and max_depth < least_depth(hardest):
        raise InputError(
            f"hardware.adder_depth is {max_depth}, but multiplying by {hardest} takes "
            f"{least_depth(hardest)} adders in series. Give {least_depth(hardest)} or more, "
            "or leave it out."
        )
    return targets


@lru_cache(maxsize=32)
def _best_graph(targets: tuple[int, ...], max_depth: int | None) -> AdderGraph:
    best = _graph(targets, max_depth, quick=False)
    if len(targets) < len(best.nodes) <= _RETRY_NODES:
        best = min(best, _graph(targets, max_depth, quick=True), key=_size)
        while best.max_depth > max(map(least_depth, targets)):
            shallower = _graph(targets, best.max_depth - 1, quick=False)
            if len(shallower.nodes) > len(best.nodes):
                break
            best = shallower
    return best


def _size(graph: AdderGraph) -> tuple[int, int, int]:
    bits = sum(node.value.bit_length() + graph.depth(node.value) for node in graph.nodes)
    return len(graph.nodes), graph.max_depth, bits


def _graph(targets: tuple[int, ...], max_depth: int | None, *, quick: bool) -> AdderGraph:
    # Constants that are too wide for the search are cut into pieces that are not.
    narrow: dict[int, int] = {}
    wide: dict[int, tuple[int, int]] = {}
    todo = [(target, min(max_depth or ANY_DEPTH, ANY_DEPTH)) for target in targets]
    while todo:
        value, depth = todo.pop()
        if value.bit_length() > MAX_BITS:
            wide[value] = halves(value)
            todo += [(half, depth - 1) for half in wide[value]]
        else:
            narrow[value] = min(narrow.get(value, depth), depth)
    found = choose_fundamentals(narrow, quick=quick)
    return min((_wire(state, targets, wide) for state in found), key=_size)


def _wire(
    state: Fundamentals, targets: tuple[int, ...], wide: dict[int, tuple[int, int]]
) -> AdderGraph:
    """Give each value two operands, from the deepest down. Values that nothing uses are dropped."""
    depths = dict(state.depths)
    for value in sorted(wide):
        joined = 1 + max(depths[half] for half in wide[value])
        depths[value] = min(joined, depths.get(value, joined))
    made = np.zeros(1 << state.bits, dtype=bool)
    made[list(state.depths)] = True

    def pairs(value: int) -> Iterator[tuple[int, int]]:
        if split := wide.get(value) or state.splits.get(value):
            yield split
        if value in state.depths:
            partners = state.partners
            others = combine(np.array(value), partners, state.bits)
            hits = made[others]
            yield from zip(partners[hits.nonzero()[0]].tolist(), others[hits].tolist(), strict=True)
            factors = (
                (1 << shift) + sign for shift in range(1, state.bits + 1) for sign in (1, -1)
            )
            yield from ((value // f, value // f) for f in factors if value % f == 0)

    def expense(pair: tuple[int, int]) -> tuple[int, int, int]:
        # Operands of unlike depth need registers to wait in.
        return len(set(pair) - needed), -sum(depths[v] for v in pair), sum(pair)

    needed, nodes = {1, *targets}, []
    for value in sorted(depths, key=lambda v: (depths[v], v), reverse=True):
        if value in needed and value != 1:
            usable = (p for p in pairs(value) if all(depths.get(v, 999) < depths[value] for v in p))
            pair = min(usable, key=expense)
            needed.update(pair)
            nodes.append(_node(value, *pair))
    return AdderGraph(tuple(reversed(nodes)))


def _node(value: int, first: int, second: int) -> Node:
    """The adder that makes `value` of these operands; one that adds, if there is a choice."""
    options = []
    for a, b in ((first, second), (second, first)):
        for subtract, rest in ((False, value - b), (True, value + b)):  # rest = a << shift
            if rest > 0 and odd_part(rest) == a:
                options.append(Node(value, a, trailing_zeros(rest), b, 0, subtract, 0))
        if b > value and odd_part(b - value) == a:
            options.append(Node(value, b, 0, a, trailing_zeros(b - value), True, 0))
        for subtract, total in ((False, a + b), (True, a - b)):
            if total > 0 and odd_part(total) == value:
                options.append(Node(value, a, 0, b, 0, subtract, trailing_zeros(total)))
    return min(options, key=lambda node: (node.down_shift, node.subtract))
