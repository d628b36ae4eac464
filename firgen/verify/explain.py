"""Turning the bench's note of a fault into the user's terms."""

from firgen.fixed import Format
from firgen.fixed.rounding import wrap_words
from firgen.verify.bench import port_name
from firgen.verify.contract import Contract
from firgen.verify.simulate import Stop
from firgen.verify.vectors import Written
from firgen.verify.verdict import Failure

_WRONG_WORD = (
    "an output differs from the model",
    "a valid output is X",
    "a stalled output changed",
)


def explain(contract: Contract, run: Written, output: int, stop: Stop) -> Failure:
    """The failure at an `output` beat of a run."""
    reason, lane, signal, expected, actual = stop.reason, 0, None, None, None
    if reason in _WRONG_WORD:
        field, lane, expected, actual = _first_difference(contract, stop)
        signal = port_name(contract, "m_axis", field)
    elif reason == "the latency is not as stated":
        reason = f"the latency is {stop.number} clocks, not {contract.latency} as stated"
    elif reason == "coef_error is wrong":
        reason = f"coef_error is not {stop.number}"
    elif stop.number:
        reason += f" (the bench waited {stop.number} clocks)"
    return Failure(
        reason=reason,
        run=run.name,
        stimulus=run.stimulus_of(output, output % contract.fir.channels),
        index=output * contract.output_lanes + lane,
        clock=stop.clock,
        signal=signal,
        expected=expected,
        actual=actual,
    )


def _first_difference(contract: Contract, stop: Stop) -> tuple[str, int, int, int | None]:
    """The field and the lane, the word expected there, and the word found (None for X)."""
    sink, digits = contract.sink, "0123456789abcdef"
    known = int("".join(c if c in digits else "0" for c in stop.actual), 16)
    unknown = int("".join("0" if c in digits else "f" for c in stop.actual), 16)
    for field in sink.ports:
        # Spare bits are part of the word, so a wrong sign extension shows as a wrong word.
        of = Format(field.bits, signed=field.name == "tdata" and contract.fir.output.signed)
        lanes = (sink.unpack(line, field.name) for line in (int(stop.expected, 16), known, unknown))
        for lane, (wanted, got, is_x) in enumerate(zip(*lanes, strict=True)):
            if is_x or wanted != got:
                return (
                    field.name,
                    lane,
                    wrap_words(wanted, of),
                    None if is_x else wrap_words(got, of),
                )
    raise AssertionError(f"the bench stopped at equal words: {stop}")
