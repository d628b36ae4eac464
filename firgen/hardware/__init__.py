"""Amaranth components: one module an architecture, and the parts that they share.

`core.make_core` is the way in. `info` and `options` are plain values, and load no Amaranth.
"""
