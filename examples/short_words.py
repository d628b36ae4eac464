"""The stopband that 8-bit words reach when they are rounded, and when they are searched."""

import firgen

BANDS = [
    {"from": 0, "to": 0.2, "gain": 1, "weight": 1},
    {"from": 0.25, "to": 0.5, "gain": 0, "weight": 10},
]

for choices in ({"quantizer": "round"}, {}, {"gain": "free"}):
    fixed = {"coefficients": {"bits": 8}, **choices}
    spec = firgen.parse_spec({"filter": {"bands": BANDS, "taps": 45}, "fixed": fixed})
    quantized = firgen.quantize_filter(firgen.design_filter(spec))
    passband, stopband = quantized.response.bands
    print(
        f"{quantized.quantizer:6} gain {quantized.gain:.3f}  ripple {passband.ripple_db:.2f} dB  "
        f"attenuation {stopband.attenuation_db:.1f} dB"
    )
