"""Verilog expressions whose every operand has the width of its result.

Verilog's rules of width and sign then have nothing to decide. The exception is the arithmetic at
the top of a statement, where signed operands are left to extend themselves, as a person would.
"""

from firgen.emit.verilog.cells import CONSTANT, HIGH, Bits, Cell, Run, runs
from firgen.emit.verilog.netlist import Netlist

_REDUCTIONS = {"b": "|", "r|": "|", "r&": "&", "r^": "^"}


def literal(value: int, width: int, *, signed: bool = False) -> str:
    """A constant of `width` bits, from its bits."""
    if width == 1 and not signed:
        return f"1'b{value}"
    if signed and value >> (width - 1):
        return f"-{width}'sd{(1 << width) - value}"
    return f"{width}'{'s' * signed}d{value}"


def _without_extension(bits: Bits) -> Bits:
    # A negative constant keeps its width: in a wider sum, -4'sd8 would be plus eight.
    if bits[-1] == HIGH and all(cell == CONSTANT for cell, _ in bits):
        return bits
    while len(bits) > 1 and bits[-1] == bits[-2]:
        bits = bits[:-1]
    return bits


class Expressions:
    """The text of values in one netlist."""

    def __init__(self, netlist: Netlist) -> None:
        self.cells = netlist.cells

    def statement(self, bits: Bits, *, signed: bool = False) -> str:
        """The right-hand side of an assignment to a target of the same width."""
        first, *more = runs(bits)
        if not more and first.cell == CONSTANT:
            return literal(first.start, first.stop, signed=signed)
        if not more and not self.cells[first.cell].name:
            return self.operation(self.cells[first.cell], top=True)
        return self.operand(bits)

    def operand(self, bits: Bits) -> str:
        """A value that can stand beside any operator."""
        parts = list(runs(bits))
        if len(parts) == 1:
            return self._run(parts[0], bracket=True)
        return "{" + ", ".join(self._run(run, bracket=False) for run in reversed(parts)) + "}"

    def operation(self, cell: Cell, *, top: bool = False) -> str:
        """An operator and its operands, without brackets."""
        kind, operands = cell.kind, cell.operands
        if kind == "m":
            return "{} ? {} : {}".format(*map(self.operand, operands))
        if len(operands) == 1:
            text = self.operand(operands[0])
            return _REDUCTIONS.get(kind, kind) + (f"({text})" if text[0] in "~-" else text)
        short = [_without_extension(bits) for bits in operands]
        texts = [self.operand(bits) for bits in operands]
        if kind == "*":
            texts = [self._signed(bits) for bits in (short if top else operands)]
        elif kind in "+-" and top and all(len(bits) == cell.width - 1 for bits in short):
            texts = [self._signed(bits) for bits in short]
        elif kind[0] == "s":
            kind, texts = kind[1:], [self._signed(bits) for bits in operands]
        elif kind[0] == "u":
            kind, texts = kind[1:], [self._unsigned(bits) for bits in operands]
        if kind in ("<<", ">>", "//", "%"):
            raise NotImplementedError(f"the Verilog printer does not know the operator {kind}")
        return f" {kind} ".join(texts)

    def _whole(self, bits: Bits) -> Cell | None:
        """The named cell that the bits are all of, if they are."""
        first, *more = runs(bits)
        cell = self.cells.get(first.cell)
        return cell if cell and cell.name and not more and first[1:] == (0, cell.width, 1) else None

    def _signed(self, bits: Bits) -> str:
        first, *more = runs(bits)
        if not more and first.cell == CONSTANT:
            return literal(first.start, first.stop, signed=True)
        cell = self._whole(bits)
        return cell.name if cell and cell.signed else f"$signed({self.operand(bits)})"

    def _unsigned(self, bits: Bits) -> str:
        cell, text = self._whole(bits), self.operand(bits)
        return f"$unsigned({text})" if text[0] in "(~" or (cell and cell.signed) else text

    def _run(self, run: Run, *, bracket: bool) -> str:
        if run.cell == CONSTANT:
            return literal(run.start, run.stop)
        cell = self.cells[run.cell]
        if not cell.name:
            text = self.operation(cell)
            return f"({text})" if bracket and cell.kind != "~" else text
        text = cell.name
        if run.stop - run.start < cell.width:
            top = run.stop - 1
            text += f"[{top}]" if top == run.start else f"[{top}:{run.start}]"
        return text if run.times == 1 else f"{{{run.times}{{{text}}}}}"
