"""The sizes past which firgen refuses at once."""

MAX_TAPS = 16384
MAX_BITS = 128  # of a sample or a coefficient
MAX_SUM_BITS = 320  # of a product, an accumulator or an output
MAX_FRACTION = 512  # either sign
MAX_RATE = 4096  # interpolation, and decimation
MAX_CHANNELS = 1024
MAX_CLOCKS_PER_SAMPLE = 1 << 24
MAX_TUSER_BITS = 256
LANES = (1, 2, 4, 8, 16)
