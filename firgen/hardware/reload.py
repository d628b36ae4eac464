"""The coefficient stream: it counts a load, and says when a good one takes effect."""

from amaranth import Mux, Signal, Value

from firgen.fixed import FixedFir
from firgen.hardware.delay import count_to
from firgen.hardware.pipeline import Pipeline
from firgen.hardware.word import Word


class Loader:
    """Word `index` of a load is `data` when `write` is high.

    `boundary` is high for one clock after a good load: samples accepted from then on use the new
    set. The architecture raises `done` once the shadow set may be written again.
    """

    def __init__(
        self, pipe: Pipeline, fir: FixedFir, port: Value, error: Signal, accepted: Value
    ) -> None:
        self.length = len(fir.load_sequence(fir.coefficients))
        self.data = port.payload.data
        self.write = pipe.wire(port.valid & port.ready, "load_accepted")
        self.index = Signal(range(self.length + 1), name="load_index")
        self.done = Signal(name="load_done")
        last = port.payload.last

        # The count stops at `length`, so that a load of any greater length stays too long.
        full = pipe.wire(self.index == self.length - 1, "load_full")
        onward = self.index + (self.index != self.length)
        pipe.load(self.index, Mux(last, 0, onward), self.write)
        pipe.load(error, ~full, self.write & last)
        good = pipe.wire(self.write & last & full, "load_good")

        pending, busy = Signal(name="load_pending"), Signal(name="load_busy")
        boundary = pending
        if fir.channels > 1:
            channel = Signal(range(fir.channels), name="input_channel")
            pipe.load(channel, count_to(channel, fir.channels), accepted)
            boundary = pipe.wire(pending & (channel == 0), "load_boundary")
        self.boundary = Word.bits(boundary, 0, "load_boundary", cleared=True)
        pipe.load(pending, good | (pending & ~boundary))
        pipe.load(busy, good | (busy & ~self.done))
        pipe.m.d.comb += port.ready.eq(~busy)
