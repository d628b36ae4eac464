"""Verilog, the manifest, and the files that go with them."""
