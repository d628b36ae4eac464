import re

import pytest

from firgen.pipeline.building import build
from tests.report.filters import LONG, LOWPASS, Page, quantized, spec
from tests.verify.builds import needs


def shown(result):
    return Page(result._repr_html_()).text


def test_each_stage_shows_its_own_figures():
    result = quantized(LOWPASS)
    attenuation = f"{result.response.bands[1].attenuation_db:.1f} dB"
    assert attenuation in shown(result) and str(result.fir.coefficient) in shown(result)
    assert "Meets its bands" in shown(result.design) and "quantized" not in shown(result.design)
    assert str(result.fir.sum_format) in shown(result.fir) and "bands" not in shown(result.fir)


def test_a_miss_shows_with_its_advice():
    result = quantized(LOWPASS + "taps = 5\n")
    assert "Misses" in shown(result) and "misses" in repr(result)
    assert result.design.advice[0] in shown(result.design)


@needs("iverilog")
@pytest.mark.parametrize("verify", [True, False])
def test_a_build_says_whether_it_was_verified(tmp_path, verify):
    result = build(spec(LOWPASS), tmp_path, verify=verify, simulator="icarus", samples=100)
    assert ("Not verified" in shown(result)) == ("not verified" in repr(result)) == (not verify)
    assert f"Latency {result.manifest.info.latency} clocks" in shown(result.manifest)
    if verify:
        assert f"All {result.verdict.compared:,} outputs" in shown(result.verdict)
        assert len(repr(result.verdict)) < 100


def test_the_style_stays_out_of_the_notebooks_own_page():
    css = re.search("<style>(.*)</style>", quantized(LOWPASS)._repr_html_(), re.DOTALL)[1]
    selectors = re.findall(r"([^{}]+)\{", re.sub(r"/\*.*?\*/", "", css, flags=re.DOTALL))
    parts = [part for text in selectors if "@media" not in text for part in text.split(",")]
    assert parts and all(".firgen" in part for part in parts)


def test_reprs_are_short():
    result = quantized(LONG)
    for value in (result, result.design, result.fir):
        assert "2000" in repr(value) and len(repr(value)) < 300
