"""The text of the module: ports, declarations, and the logic in the order that data flows."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby

from firgen.emit.verilog.cells import HIGH, Bits, Cell
from firgen.emit.verilog.expressions import Expressions, literal
from firgen.emit.verilog.netlist import Netlist
from firgen.hardware.info import Port

_CLOCKED = ("register", "read", "write")


def module_text(netlist: Netlist, name: str, ports: Sequence[Port]) -> str:
    """The top module, from `module` to `endmodule`."""
    writer = _Writer(netlist, name)
    cells = [
        c for c in netlist.cells.values() if c.kind != "input" and (c.name or c.kind == "write")
    ]
    cells.sort(key=lambda cell: cell.order)
    body = [line for cell in cells if (line := writer.declaration(cell))]
    for _, group in groupby(cells, writer.block_key):
        body += ["", *writer.block(list(group))]
    body.append("")
    for port, bits in netlist.outputs.items():
        body.append(f"assign {port} = {writer.text.statement(bits)};")
    starts = (
        f"{cell.name}\0=\0{literal(cell.source.init, cell.width, signed=cell.signed)};"
        for cell in cells
        if cell.kind == "register"
    )
    body += ["", "// At power-up an FPGA is as after reset.", "initial begin"]
    body += [*_indented(_wrapped(" ".join(starts), more="")), "end"]
    if unused := [writer.text.operand(bits) for bits in netlist.unused()]:
        body += ["", "// Bits that nothing needs, named here so that lint can flag any others."]
        body += _wrapped(f"wire unused = &{{1'b0, {', '.join(unused)}}};")
    declared = ",\n".join(f"  {p.direction:<6} wire {_range(p.width):<8}{p.name}" for p in ports)
    text = re.sub(r"\n{3,}", "\n\n", textwrap.indent("\n".join(body), "  "))
    return f"module {name} (\n{declared}\n);\n\n{text}\n\nendmodule"


def _range(width: int) -> str:
    return f"[{width - 1}:0] " if width > 1 else ""


def _wrapped(text: str, indent: str = "", more: str = "    ") -> list[str]:
    """Break a long statement at its spaces. A NUL stands for a space where it must not break."""
    lines = textwrap.wrap(
        text,
        94,
        initial_indent=indent,
        subsequent_indent=more,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line.replace("\0", " ") for line in lines]


def _indented(lines: Sequence[str]) -> list[str]:
    return [f"  {line}" for line in lines]


class _Writer:
    def __init__(self, netlist: Netlist, name: str) -> None:
        self.cells, self.name, self.text = netlist.cells, name, Expressions(netlist)
        self.pins: dict[int, list[Cell]] = {}
        self.written = set()
        for cell in self.cells.values():
            if cell.kind == "pin" and cell.owner is not None:
                self.pins.setdefault(id(self.cells[cell.owner]), []).append(cell)
            elif cell.kind == "write" and cell.owner is not None:
                self.written.add(id(self.cells[cell.owner]))

    def declaration(self, cell: Cell) -> str:
        shape = f"{'signed ' * cell.signed}{_range(cell.width)}{cell.name}"
        if cell.kind in ("register", "read"):
            return f"`{self.name}_KEEP " * cell.is_kept + f"reg {shape};"
        if cell.kind == "memory":
            memory = cell.source
            attribute = "(* no_rw_check *) " * (id(cell) in self.written)
            return f"{attribute}reg {_range(memory.width)}{cell.name} [0:{memory.depth - 1}];"
        return f"wire {shape};" if cell.width else ""

    def block_key(self, cell: Cell) -> object:
        """Neighbours with equal keys share a block: one family, loaded on the same conditions."""
        if cell.kind not in _CLOCKED:
            return "assign" if cell.width else id(cell)
        return re.split(r"_at\d+$|(_\d+)+$", cell.name)[0], [cond for cond, _ in self._loads(cell)]

    def block(self, cells: list[Cell]) -> list[str]:
        first = cells[0]
        if first.kind in _CLOCKED:
            return self._always(cells)
        if first.kind == "memory":
            return list(self._contents(first))
        if first.kind == "instance":
            return self._instance(first)
        wires = [cell for cell in cells if cell.kind != "pin"]
        return [f"assign {cell.name} = {self.text.operation(cell, top=True)};" for cell in wires]

    def _loads(self, cell: Cell) -> list[tuple[Bits, str]]:
        """The condition and the statement of each way that a cell is loaded."""
        if cell.owner is None:
            pairs = zip(cell.operands[::2], cell.operands[1::2], strict=True)
            return [
                (cond, f"{cell.name} <= {self.text.statement(value, signed=cell.signed)};")
                for cond, value in pairs
            ]
        enable, address, *data = cell.operands
        index = self.text.operand(address)
        # An index is not cut to its width in every simulator, unless it is in braces.
        word = (
            f"{self.cells[cell.owner].name}[{f'{{{index[1:-1]}}}' if index[0] == '(' else index}]"
        )
        if data:
            return [(enable, f"{word} <= {self.text.statement(data[0])};")]
        return [(enable, f"{cell.name} <= {word};")]

    def _always(self, cells: list[Cell]) -> list[str]:
        lines: list[str] = []
        for loads in zip(*map(self._loads, cells), strict=True):
            condition, statements = loads[0][0], [statement for _, statement in loads]
            head = ["else"] * bool(lines)
            if condition != (HIGH,):
                head.append(f"if ({self.text.statement(condition)})")
            if len(statements) == 1:
                lines.append(" ".join([*head, *statements]))
            else:
                lines += [" ".join([*head, "begin"]), *_indented(statements), "end"]
        if lines[0] == "begin":
            return ["always @(posedge clk) begin", *lines[1:]]
        return ["always @(posedge clk)", *_indented(lines)]

    def _contents(self, cell: Cell) -> Iterator[str]:
        memory = cell.source
        words = [word % (1 << memory.width) for word in memory.init]
        yield f"initial begin : {cell.name}_contents"
        if id(cell) in self.written:
            zero = literal(0, memory.width)
            yield "  integer n;"
            yield f"  for (n = 0; n < {memory.depth}; n = n + 1) {cell.name}[n] = {zero};"
        for address, word in enumerate(words):
            if word or id(cell) not in self.written:
                signed = cell.name.startswith("coefficient")
                yield f"  {cell.name}[{address}] = {literal(word, memory.width, signed=signed)};"
        yield "end"

    def _instance(self, cell: Cell) -> list[str]:
        source = cell.source
        parameters = (
            f'.{key}("{value}")' if isinstance(value, str) else f".{key}({value})"
            for key, value in source.parameters.items()
        )
        inputs = zip(source.ports_i, cell.operands, strict=True)
        pins = [f".{pin}({self.text.statement(bits, signed=pin == 'B')})" for pin, bits in inputs]
        pins += [f".{pin.source}({pin.name})" for pin in self.pins[id(cell)]]
        return [
            *_wrapped(f"`{self.name}_{source.type} #({', '.join(parameters)})"),
            *_wrapped(f"{cell.name} ({', '.join(pins)});", "  "),
        ]
