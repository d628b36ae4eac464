"""Amaranth components: one module an architecture, and the parts that they share.

`core.make_core` is the way in. `info` holds plain values, and loads no Amaranth.
"""
