import pytest

import firgen


@pytest.mark.parametrize(
    ("function", "way_out"),
    [
        ("design_filter", "load_spec"),
        ("quantize_filter", "design_filter"),
        ("analyze_errors", "quantize_filter"),
        ("run_study", "load_spec"),
    ],
)
def test_a_stage_that_was_skipped_is_named(function, way_out):
    with pytest.raises(firgen.FirgenError, match=f"{function} takes .* not str. Give it {way_out}"):
        getattr(firgen, function)("lowpass.toml")
