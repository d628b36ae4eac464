"""Choosing integer coefficients, and the adder graphs that multiply by them."""

from firgen.optimize.adder_graph import AdderGraph, Node, adder_graph
from firgen.optimize.quantize import Quantized, quantize_filter

__all__ = ["AdderGraph", "Node", "Quantized", "adder_graph", "quantize_filter"]
