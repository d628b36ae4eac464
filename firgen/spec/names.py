"""The name of a core, which must serve as a module name and as a file name."""

import re
import unicodedata

from firgen.errors import InputError
from firgen.spec.kinds import show

MAX_NAME_LENGTH = 100

# IEEE 1800-2017, which includes all of Verilog's, and the few that Icarus and Verilator add.
_KEYWORDS = """
accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before
begin bind bins binsof bit break buf bufif0 bufif1 byte case casex casez cell chandle checker class
clocking cmos config const constraint context continue cover covergroup coverpoint cross deassign
default defparam design disable dist do edge else end endcase endchecker endclass endclocking
endconfig endfunction endgenerate endgroup endinterface endmodule endpackage endprimitive
endprogram endproperty endsequence endspecify endtable endtask enum event eventually expect export
extends extern final first_match for force foreach forever fork forkjoin function generate genvar
global highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies import incdir
include initial inout input inside instance int integer interconnect interface intersect join
join_any join_none large let liblist library local localparam logic longint macromodule matches
medium modport module nand negedge nettype new nexttime nmos nor noshowcancelled not notif0 notif1
null or output package packed parameter pmos posedge primitive priority program property protected
pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase
randsequence rcmos real realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran
rtranif0 rtranif1 s_always s_eventually s_nexttime s_until s_until_with scalared sequence shortint
shortreal showcancelled signed small soft solve specify specparam static string strong strong0
strong1 struct super supply0 supply1 sync_accept_on sync_reject_on table tagged task this
throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type
typedef union unique unique0 unsigned until until_with untyped use uwire var vectored virtual void
wait wait_order wand weak weak0 weak1 while wildcard wire with within wor xnor xor
bool wone wreal mailbox process semaphore std
"""
_RESERVED = frozenset(_KEYWORDS.split())
_PORT = re.compile(
    r"clk|rst|ce|din|dout(_valid|_last)?|overflow|coef_error"
    r"|(s_axis|m_axis|s_axis_coef)_t(data|valid|ready|last|user)"
)


def _fault(name: str) -> str | None:
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
        return "is not a Verilog identifier (letters, digits and _, with no digit first)"
    if len(name) > MAX_NAME_LENGTH:
        return f"is longer than {MAX_NAME_LENGTH} characters"
    if name in _RESERVED:
        return "is a reserved word of Verilog or SystemVerilog"
    if _PORT.fullmatch(name):
        return "is the name of one of the core's ports"
    return None


def check_name(name: str, place: str = "name") -> str:
    """Return `name` if it can name a Verilog module; raise `InputError` if not."""
    if fault := _fault(name):
        raise InputError(f'{place} is {show(name)}, which {fault}. Try "{name_from_stem(name)}".')
    return name


def name_from_stem(stem: str) -> str:
    """The stem of a file's name, mended where it cannot name a module.

    >>> name_from_stem("low-pass 2"), name_from_stem("48k"), name_from_stem("design")
    ('low_pass_2', 'fir_48k', 'fir_design')
    """
    if not _fault(stem):
        return stem
    unaccented = "".join(
        c for c in unicodedata.normalize("NFKD", stem) if not unicodedata.combining(c)
    )
    name = re.sub(r"[^A-Za-z0-9]+", "_", unaccented)[: MAX_NAME_LENGTH - 4].strip("_") or "fir"
    return f"fir_{name}" if _fault(name) else name
