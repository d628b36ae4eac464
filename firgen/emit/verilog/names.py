"""Names for the cells, and their order, which is that in which their signals were made."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping

from amaranth import Signal

from firgen.emit.verilog.cells import CONSTANT, Bits, Cell, runs


class Names:
    """Fills in `name`, `signed` and `order`. Call its three steps in the order that they stand."""

    def __init__(self, cells: Mapping[int, Cell], module: str, ports: Collection[str]) -> None:
        self._cells, self._ports = cells, ports
        self._taken = {module, "unused", *ports}

    def after_signal(self, signal: Signal, bits: Bits) -> None:
        """Give a signal's name to the cell that drives it, unless the signal is a mere alias."""
        index = bits[0][0] if bits else CONSTANT
        cell = self._cells.get(index)
        if not cell or cell.name or cell.kind == "input":
            return
        if bits[: cell.width] != tuple((index, n) for n in range(cell.width)):
            return
        if cell.kind == "register" and signal.src_loc is not cell.source.src_loc:
            return
        if cell.kind == "read" and not signal.name.endswith("__data"):
            return
        cell.order = signal.duid
        cell.signed = signal.shape().signed and len(bits) == cell.width
        if cell.kind == "read":
            cell.name = self._unique(f"{self._owner(cell).source.name}_data")
        elif cell.kind == "register" or signal.name == "i__ready":
            cell.name = self._unique(signal.name.replace("__", "_"))
        elif "__" not in signal.name and signal.name not in self._ports:
            cell.name = self._unique(signal.name)

    def after_sources(self) -> None:
        """Name inputs, memories and instances, and put those beside the logic that reads them."""
        for cell in self._cells.values():
            if cell.kind == "input":
                cell.name = cell.source
            elif cell.kind in ("memory", "instance"):
                cell.name = self._unique(cell.source.name)
            elif cell.kind in ("read", "pin"):
                self._owner(cell).order = cell.order - 0.5
        for cell in self._cells.values():
            if cell.kind == "write":
                cell.order = self._owner(cell).order + 0.25

    def after_readers(self, uses: Iterable[Bits], readers: Mapping[int, int | str]) -> None:
        """Name each operator that cannot be printed in place, after the cell or port it feeds."""
        found = [run for bits in uses for run in runs(bits) if run.cell != CONSTANT]
        count = Counter(run.cell for run in found)
        for run in found:
            cell = self._cells[run.cell]
            if not cell.name and (count[run.cell] > 1 or run[1:] != (0, cell.width, 1)):
                name, order = self._reader(run.cell, readers)
                cell.name, cell.order = self._unique(f"{name}_term"), order - 0.75

    def _reader(self, index: int, readers: Mapping[int, int | str]) -> tuple[str, float]:
        reader = readers[index]
        if isinstance(reader, str):
            return reader, float("inf")
        cell = self._cells[reader]
        cell = self._owner(cell) if cell.kind == "write" else cell
        if not cell.name:
            return self._reader(reader, readers)
        return cell.name.partition("_term")[0], cell.order

    def _owner(self, cell: Cell) -> Cell:
        assert cell.owner is not None
        return self._cells[cell.owner]

    def _unique(self, name: str) -> str:
        candidate, count = name, 1
        while candidate in self._taken:
            count += 1
            candidate = f"{name}{count}"
        self._taken.add(candidate)
        return candidate
