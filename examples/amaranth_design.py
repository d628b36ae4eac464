"""Two cores inside an Amaranth design, simulated with Amaranth's own simulator."""

from amaranth import Module
from amaranth.lib import wiring
from amaranth.sim import Simulator

import firgen

spec = firgen.parse_spec({"filter": {"taps": 15, "cutoff": 0.2, "window": "hamming"}})
fir = firgen.quantize_filter(firgen.design_filter(spec)).fir

top = Module()
top.submodules.first = first = firgen.make_core(fir)
top.submodules.second = second = firgen.make_core(fir, clocks_per_sample=8)
wiring.connect(top, first.o, second.i)

samples = [20000] + [0] * 39
outputs = []


async def source(ctx):
    ctx.set(first.i.valid, 1)
    for sample in samples:
        ctx.set(first.i.payload, sample)
        await ctx.tick().until(first.i.ready)
    ctx.set(first.i.valid, 0)


async def sink(ctx):
    ctx.set(second.o.ready, 1)
    for _ in samples:
        outputs.extend(await ctx.tick().sample(second.o.payload).until(second.o.valid))


simulator = Simulator(top)
simulator.add_clock(1e-8)
simulator.add_testbench(source)
simulator.add_testbench(sink)
simulator.run()

assert outputs == fir.process(fir.process(samples)).tolist()
print(
    f"{len(outputs)} outputs equal the model's; {second.info.multipliers} multiplier in the second"
)
