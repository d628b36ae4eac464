"""The transposed form over one shared, pipelined graph of shifts and adds."""

from dataclasses import replace

from firgen.hardware.flow import Feed, Sums
from firgen.hardware.transposed import from_multiples
from firgen.optimize.adder_graph import adder_graph


def build(feed: Feed) -> Sums:
    """Build the datapath."""
    pipe, sample = feed.pipe, feed.samples[0]
    multiples = {1: sample}
    for node in adder_graph(feed.fir.coefficients, feed.options.adder_depth).nodes:
        left, right = pipe.aligned(multiples[node.left], multiples[node.right])
        sign = -1 if node.subtract else 1
        total = pipe.add(left.scaled(1 << node.left_shift), right.scaled(sign << node.right_shift))
        total = replace(total.at_shift(node.down_shift), shift=0)
        # Both operands are multiples of one sample, so the range is far below their sum's.
        total = total.within(sample.low * node.value, sample.high * node.value)
        multiples[node.value] = pipe.register(total, f"multiple_{node.value}")
    return from_multiples(feed, multiples)
