"""For each FPGA family: the commands, the device, and what its cells count as."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from firgen.spec import Target


@dataclass(frozen=True, kw_only=True)
class Family:
    """`counts` maps each figure to patterns of cell types, and how much one such cell counts.

    `dsp` has the option of `synthesis` without and with DSP blocks. A family with a `router` is
    placed on `device`, which has `pins`; `logic_cell` is the router's name for a LUT site.
    """

    synthesis: str
    dsp: tuple[str, str]
    counts: Mapping[str, Mapping[str, int]]
    router: str = ""
    device: str = ""
    arguments: tuple[str, ...] = ()
    pins: int = 0
    logic_cell: str = ""

    def count(self, cells: Mapping[str, int]) -> dict[str, int]:
        """The figures of a netlist with so many cells of each type."""
        return {
            figure: sum(
                number * weight
                for kind, number in cells.items()
                for pattern, weight in patterns.items()
                if re.fullmatch(pattern, kind)
            )
            for figure, patterns in self.counts.items()
        }


FAMILIES = {
    Target.XC7: Family(
        synthesis="synth_xilinx -family xc7 -flatten -noiopad",
        dsp=("-nodsp", ""),
        counts={
            "luts": {
                r"LUT\d|LUT6_2|INV|SRLC?(16|32)E|RAM(32|64)X1S": 1,
                r"RAM(32|64)X1D|RAM128X1S": 2,
                r"RAM(32|64)M|RAM128X1D|RAM256X1S": 4,
            },
            "flip_flops": {r"FD[RSCP]E(_1)?": 1},
            "dsps": {"DSP48E1": 1},
            "rams": {"RAMB18E1": 1, "RAMB36E1": 2},
        },
    ),
    Target.ECP5: Family(
        synthesis="synth_ecp5",
        dsp=("-nodsp", ""),
        counts={
            "luts": {"LUT4": 1, "CCU2C": 2, "TRELLIS_DPR16X4": 6},
            "flip_flops": {"TRELLIS_FF": 1},
            "dsps": {"MULT18X18D": 1},
            "rams": {"DP16KD|PDPW16KD": 1},
        },
        router="nextpnr-ecp5",
        device="LFE5U-45F",
        arguments=("--45k", "--package", "CABGA381", "--freq", "300"),
        pins=190,
        logic_cell="TRELLIS_COMB",
    ),
    Target.ICE40: Family(
        synthesis="synth_ice40",
        dsp=("", "-dsp"),
        counts={
            "luts": {"SB_LUT4": 1},
            "flip_flops": {r"SB_DFF\w*": 1},
            "dsps": {"SB_MAC16": 1},
            "rams": {r"SB_RAM40_4K\w*": 1},
        },
        router="nextpnr-ice40",
        device="iCE40UP5K",
        arguments=("--up5k", "--package", "sg48", "--freq", "100"),
        pins=38,
        logic_cell="ICESTORM_LC",
    ),
}
