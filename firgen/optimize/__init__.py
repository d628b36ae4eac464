"""Choosing integer coefficients, and the adder graphs that multiply by them."""

from firgen.optimize.adder_graph import AdderGraph, Node, adder_graph

__all__ = ["AdderGraph", "Node", "adder_graph"]
