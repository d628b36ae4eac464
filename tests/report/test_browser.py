"""The pages as headless Chromium lays them out, wide and narrow."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

from firgen.report import report_html
from tests.report.filters import LONG, MULTIRATE, THREE_TAPS, manifest

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
WIDTHS = (1200, 360)
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--hide-scrollbars",
    "--dump-dom",
]
# The pages allow no script, so each is measured from outside, in a frame of the width to try.
MEASURE = """
<script>
onload = () => {
  const results = [...document.querySelectorAll("iframe")].map(frame => {
    const page = frame.contentDocument, all = query => [...page.querySelectorAll(query)];
    const box = element => element.getBoundingClientRect();
    const texts = all("svg.plot text, .timing text");
    const outside = text => {
      const inner = box(text), outer = box(text.closest("svg"));
      return inner.left < outer.left - 1 || inner.right > outer.right + 1
        || inner.top < outer.top - 1 || inner.bottom > outer.bottom + 1;
    };
    return {
      width: +frame.width,
      scroll: page.documentElement.scrollWidth,
      verdict: box(page.querySelector(".banners")).bottom,
      plots: all("svg.plot").map(plot => box(plot).width),
      clipped: texts.filter(outside).map(text => text.textContent),
      smallest: Math.min(...all("svg.plot text").map(text => box(text).height)),
      fetched: frame.contentWindow.performance.getEntriesByType("resource").length,
    };
  });
  document.body.textContent = JSON.stringify(results);
};
</script>
"""


@pytest.mark.skipif(not BROWSER and not os.environ.get("CI"), reason="needs Chromium")
def test_the_pages_fit_and_can_be_read(tmp_path):
    pages = [report_html(manifest(text)) for text in (THREE_TAPS, LONG, MULTIRATE)]
    frames = [
        f'<iframe width="{width}" height="700" srcdoc="{html.escape(page)}"></iframe>'
        for page in pages
        for width in WIDTHS
    ]
    path = tmp_path / "frames.html"
    path.write_text(f'<meta charset="utf-8">{MEASURE}<body>{"".join(frames)}', encoding="utf-8")
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [BROWSER, *FLAGS, *as_root, f"--user-data-dir={tmp_path / 'profile'}", path.as_uri()]
    dom = subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()
    results = json.loads(html.unescape(re.search("<body>(.*)</body>", dom, re.DOTALL)[1]))
    assert len(results) == len(frames)
    for result in results:
        assert result["scroll"] <= result["width"], "the page scrolls sideways"
        assert result["verdict"] < 400, "the verdict is not on the first screen"
        assert len(result["plots"]) >= 5 and min(result["plots"]) > 300
        assert not result["clipped"] and result["smallest"] >= 8
        assert not result["fetched"]
