"""How few bits give 70 dB? A study answers, and the analysis says what the answer risks."""

import firgen

spec = firgen.parse_spec({"filter": {"taps": 31, "cutoff": 0.2, "window": "hamming"}}, name="low")
sweep = firgen.Sweep(
    coefficient_bits=range(11, 17), product_bits=[16, 18, "full"], output_bits=range(12, 17)
)
study = firgen.run_study(spec, sweep, goal=firgen.Goal(min_sqnr=70))

print("coefficient  product  output  SQNR  cost")
for point in study.front:
    widths = f"{point.coefficient_bits:11}  {point.product_bits:7}  {point.output_bits:6}"
    mark = "  <- cheapest" if point == study.best else ""
    print(f"{widths}  {point.sqnr_db:4.1f}  {point.cost:4.0f}{mark}")

fir = firgen.quantize_filter(firgen.design_filter(study.best_spec)).fir
errors = firgen.analyze_errors(fir)
print(f"rounding noise {errors.noise_dbfs:.1f} dBFS, headroom {errors.headroom_db:+.1f} dB")

# No test signal overflowed, but the worst input does.
stream = fir.stream()
stream.process(errors.worst_input)
print(f"overflows on the worst input: {stream.overflows}")
