"""Memories that start with contents.

For iCE40, Yosys 0.71 loses some of the contents of a block RAM whose 16-bit rows are only partly
used. So a table that may become one is padded to whole rows. Other tools drop the spare bits.
"""

from collections.abc import Sequence

from amaranth import Shape, signed
from amaranth.lib.memory import Memory

from firgen.hardware.pipeline import Pipeline

_ROW_BITS, _MOST_WORDS_IN_A_ROW = 16, 8
_LOGIC_BITS = 768  # a smaller ROM is built of LUTs


def table(
    pipe: Pipeline, name: str, shape: Shape, words: Sequence[int], *, written: bool = False
) -> Memory:
    """A memory whose words have `words` in their low bits. Write signed values to it."""
    width, depth = shape.width, len(words)
    if not pipe.may_meet_ice40 or (not written and width * depth < _LOGIC_BITS):
        return pipe.memory(name, shape, depth, words)
    step = min(_MOST_WORDS_IN_A_ROW, 1 << (depth - 1).bit_length())  # adds no address bit
    words = [*words, *[words[-1]] * (-depth % step)]
    # Bits that never change are taken out before the rows are formed, so the padding must change.
    varying = [n for n in range(width) if written or len({word >> n & 1 for word in words}) > 1]
    source = max(varying, default=0)
    padded = [word % (1 << width) - ((word >> source & 1) << width) for word in words]
    spare = -len(varying) % _ROW_BITS
    if not spare:
        return pipe.memory(name, shape, len(words), words)
    return pipe.memory(name, signed(width + spare), len(words), padded)
