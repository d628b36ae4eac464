"""Area and clock rate from the open tools, Yosys and nextpnr."""
