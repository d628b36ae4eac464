"""From the exact sum to the output word: accumulator format, rounding, then overflow."""

from dataclasses import replace

from amaranth import Cat, Const, Mux, Value

from firgen.fixed import FixedFir
from firgen.fixed.rounding import output_limits, round_words
from firgen.hardware.pipeline import Pipeline
from firgen.hardware.word import Word, low_bits
from firgen.spec import Overflow, Rounding


def _round_up(value: Value, drop: int, mode: Rounding) -> Value:
    """Whether the rounded word is one above the floor."""
    bits = low_bits(value, drop + 1)
    odd, half = bits[drop], bits[drop - 1]
    more = bits[: drop - 1].any() if drop > 1 else Const(0, 1)
    negative = value[-1] if value.shape().signed else Const(0, 1)
    return {
        Rounding.CEIL: half | more,
        Rounding.TOWARD_ZERO: (half | more) & negative,
        Rounding.HALF_UP: half,
        Rounding.HALF_DOWN: half & more,
        Rounding.HALF_EVEN: half & (more | odd),
        Rounding.HALF_ODD: half & (more | ~odd),
        Rounding.HALF_AWAY: half & (more | ~negative),
        Rounding.HALF_TOWARD_ZERO: half & (more | negative),
    }[mode]


def rounded(pipe: Pipeline, word: Word, shift: int, mode: Rounding, name: str) -> Word:
    """The word divided by 2^`shift`. It takes a clock only where something has to be added."""
    drop = shift - word.shift
    if drop <= 0:
        return replace(word, shift=-drop)
    word = pipe.positive(word)
    value = word.value.shift_right(drop)
    if mode is not Rounding.FLOOR:
        value = value + _round_up(word.value, drop, mode)
    word = replace(word, value=value, shift=0).within(
        round_words(word.low, drop, mode), round_words(word.high, drop, mode)
    )
    return word if mode is Rounding.FLOOR else pipe.register(word, name)


def trimmed(pipe: Pipeline, product: Word, fir: FixedFir, suffix: str) -> Word:
    """A product in the filter's product format."""
    return rounded(pipe, product, fir.product_shift, fir.rounding, f"trimmed{suffix}")


def _accumulated(pipe: Pipeline, word: Word, fir: FixedFir) -> Word:
    """The sum as the model has it, from any word that equals it modulo the accumulator."""
    word, held = pipe.positive(word), fir.sum_format
    low, high = fir.sum_range
    if low < held.min_word or high > held.max_word:
        return word.plain().within(held.min_word, held.max_word)
    return word.within(-(-low >> word.shift), high >> word.shift)


def _outside(word: Word, low: int, high: int) -> tuple[Value, Value]:
    """Whether a plain word is below `low`, and above `high`, which is 2^n - 1."""
    value, bits = word.value, high.bit_length()
    negative = value[-1] if value.shape().signed else Const(0, 1)
    top = value[: len(value) - value.shape().signed][bits:]
    above = ~negative & top.any() if word.high > high else Const(0, 1)
    if word.low >= low:
        return Const(0, 1), above
    if low == 0:
        return negative, above
    if low == -high - 1:
        return negative & ~top.all(), above
    at_edge = ~value[:bits].any()
    return negative & (~top.all() | at_edge if len(top) else at_edge), above


def output_word(pipe: Pipeline, total: Word, fir: FixedFir, flag: bool, suffix: str) -> Word:
    """The bits of the output word, and above them the overflow flag if it is wanted."""
    word = _accumulated(pipe, total, fir)
    word = rounded(pipe, word, fir.output_shift, fir.rounding, f"rounded{suffix}").plain()
    low, high = output_limits(fir.output, fir.overflow)
    bits = low_bits(word.value, fir.output.bits)
    if (low <= word.low and word.high <= high) or (fir.overflow is Overflow.WRAP and not flag):
        return Word.bits(Cat(bits, Const(0, int(flag))), word.stage, f"output{suffix}")
    below, above = _outside(word, low, high)
    below, above = pipe.wire(below, f"too_low{suffix}"), pipe.wire(above, f"too_high{suffix}")
    if fir.overflow is not Overflow.WRAP:
        lowest, highest = (Const(limit, len(bits)) for limit in (low % (1 << len(bits)), high))
        bits = Mux(below, lowest, Mux(above, highest, bits))
    limited = Word.bits(Cat(bits, below | above)[: len(bits) + flag], word.stage, "")
    return pipe.register(limited, f"limited{suffix}")
