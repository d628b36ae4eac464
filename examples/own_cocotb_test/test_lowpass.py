"""A cocotb test of your own, with firgen's model, stimulus and scoreboard.

    pip install cocotbext-axi
    firgen build examples/lowpass.toml -o build/lowpass
    python examples/own_cocotb_test/test_lowpass.py build/lowpass

It needs Icarus Verilog, and suits any core with AXI4-Stream ports and one lane.
"""

import os
import random
import sys
import tempfile
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

from firgen import FixedFir
from firgen.verify import Scoreboard, stimulus


def pauses(seed, share):
    dice = random.Random(seed)
    while True:
        yield dice.random() < share


@cocotb.test(timeout_time=100, timeout_unit="ms")
async def core_equals_model(dut):
    fir = FixedFir.load(os.environ["MANIFEST"])
    Clock(dut.clk, 10, "ns").start(start_high=False)
    # One "byte" a beat makes each beat a word, however wide.
    source = AxiStreamSource(
        AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, dut.rst, byte_lanes=1
    )
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk, dut.rst, byte_lanes=1)
    for end, seed in ((source, 1), (sink, 2)):
        end.log.setLevel("WARNING")
        end.set_pause_generator(pauses(seed, 0.3))
    dut.rst.value = 1
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0

    words = stimulus(fir, 100 * fir.channels).tolist()
    scoreboard = Scoreboard(fir)
    scoreboard.sent(words)
    await source.send([word % (1 << len(dut.s_axis_tdata)) for word in words])
    while scoreboard.pending:
        scoreboard.received((await sink.recv()).tdata)

    await ClockCycles(dut.clk, 200)
    assert sink.empty(), "the core gave more outputs than the model"
    scoreboard.finish()
    cocotb.log.info("%d outputs equal the model's", scoreboard.compared)


def main(folder):
    # Started from within pytest, the runner would exit with 0 when there are no results.
    os.environ.pop("PYTEST_CURRENT_TEST", None)
    (verilog,) = Path(folder).resolve().glob("*.v")
    with tempfile.TemporaryDirectory() as scratch:
        runner = get_runner("icarus")
        runner.build(
            sources=[verilog],
            hdl_toplevel=verilog.stem,
            build_dir=scratch,
            timescale=("1ns", "1ps"),
        )
        results = runner.test(
            test_module=Path(__file__).stem,
            hdl_toplevel=verilog.stem,
            extra_env={"MANIFEST": str(verilog.with_suffix(".json"))},
        )
        # The runner exits with 0 even when a test fails, so count: one test, no failure.
        return 0 if get_results(results) == (1, 0) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
