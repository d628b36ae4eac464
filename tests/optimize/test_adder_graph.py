import random
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from firgen.errors import InputError
from firgen.optimize import adder_graph
from firgen.optimize.adder_graph import _best_graph, quick_graph
from firgen.optimize.digits import digit_counts, least_depth, odd_part, signed_digits


def check(graph, constants, max_depth=None):
    """Run the graph on a sample, as the hardware would."""
    sample = -12345
    wires, depths, used = {1: sample}, {1: 0}, {odd_part(c) for c in constants}
    for node in graph.nodes:
        left, right = wires[node.left] << node.left_shift, wires[node.right] << node.right_shift
        total = left - right if node.subtract else left + right
        assert total % (1 << node.down_shift) == 0
        assert node.value not in wires and node.value > 0 and node.value % 2
        wires[node.value] = total >> node.down_shift
        depths[node.value] = 1 + max(depths[node.left], depths[node.right])
        used |= {node.left, node.right}
    assert all(wire == value * sample for value, wire in wires.items())
    assert used - {0, 1} == wires.keys() - {1}
    assert all(graph.depth(value) == depth for value, depth in depths.items())
    assert max_depth is None or max(depths.values()) <= max_depth


@given(st.integers(1, 1 << 60))
def test_signed_digits_are_canonical(value):
    digits = signed_digits(value)
    assert sum(digits) == value
    assert all(abs(b) >= 4 * abs(a) for a, b in pairwise(digits))
    assert digit_counts(np.array(value)) == len(digits)


@pytest.mark.parametrize("constants", [[], [0], [1, -1, 2, 1024], [np.int64(-8)]])
def test_powers_of_two_are_free(constants):
    assert adder_graph(constants).nodes == ()


# Minimum counts proved by the ILP of remi-garcia/jMCM.
@pytest.mark.parametrize(
    ("constants", "fewest"),
    [
        ([139, 283, 815], 6),
        ([947, 973, 1243], 6),
        ([105, 621, 815, 831], 6),
        ([9, 29, 429, 1277, 2521], 7),
        ([43, 171, 1109], 5),
        ([97, 101, 391, 1289], 6),
    ],
)
def test_reaches_proved_minima(constants, fewest):
    graph = adder_graph(constants)
    check(graph, constants)
    assert len(graph.nodes) == fewest


@pytest.mark.slow
def test_single_constants_cost_what_the_tables_say():
    # The smallest constants that need 1, 2, 3 and 4 adders are 3, 11, 43 and 683.
    costs = {value: len(adder_graph([value]).nodes) for value in range(3, 685, 2)}
    assert [min(v for v in costs if costs[v] == n) for n in (1, 2, 3, 4)] == [3, 11, 43, 683]


@pytest.mark.parametrize("bits", [6, 12, 18, 25, 26, 48, 128])
@pytest.mark.parametrize("spare_depth", [0, 1, None])
def test_any_constants_at_any_possible_depth(bits, spare_depth):
    rng = random.Random(bits)
    for count in (1, 3, 20):
        constants = [rng.randint(-(1 << bits - 1), 1 << bits - 1) for _ in range(count)]
        least = max(least_depth(abs(c)) for c in constants)
        depth = None if spare_depth is None else least + spare_depth
        check(adder_graph(constants, depth), constants, depth)
        check(quick_graph(constants, depth), constants, depth)


@pytest.mark.parametrize("depth", [None, 4])
def test_more_nodes_than_partners(depth):
    rng = random.Random(1)
    constants = [rng.getrandbits(21) for _ in range(400)]
    graph = adder_graph(constants, depth)
    check(graph, constants, depth)
    assert len(graph.nodes) < 2 * len(constants)  # on its own, each takes about four


def test_depends_on_the_fundamentals_alone():
    first = adder_graph([947, 973, 1243])
    _best_graph.cache_clear()
    assert adder_graph([-2486, 0, 973 * 8, 947, 947]) == first


def test_prefers_the_shallower_of_equal_graphs():
    # 3, 11, 19, 27 also form a chain of four.
    assert adder_graph([3, 11, 19, 27]).max_depth == 2


def test_an_impossible_depth_names_the_least_possible():
    with pytest.raises(InputError, match=r"adder_depth is 2.* by 341 takes 3 .*Give 3 or more"):
        adder_graph([3, 682], 2)
