"""The examples, and the code in the README and the manual, run as a reader would run them."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import firgen

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def by_name(paths):
    return pytest.mark.parametrize("path", list(paths), ids=lambda path: path.name)


def run(command, folder):
    tools = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    env = os.environ | {"PATH": tools, "MPLBACKEND": "agg"}
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
    assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    return tmp_path


@pytest.mark.slow
@by_name(sorted((ROOT / "examples").glob("*.toml")))
def test_an_example_builds_and_verifies(path, tmp_path):
    result = firgen.build(path, tmp_path, samples=500)
    assert result.passed
    assert result.verdict.compared > 0


@pytest.mark.slow
@by_name(sorted((ROOT / "examples").glob("*.py")))
def test_an_example_script_runs(path, folder):
    run([sys.executable, f"examples/{path.name}"], folder)


@pytest.mark.slow
@by_name(page for page in PAGES if re.search("^```(sh|python|toml)", page.read_text(), re.M))
def test_the_code_of_a_page_runs(path, folder):
    """One script for the page: its Python in one namespace, its shell blocks in between."""
    script = ["import subprocess as _subprocess, firgen as _firgen"]
    blocks = BLOCK.findall(path.read_text())
    for language, code in blocks:
        if language == "toml" and (name := re.match(r"# (\S+\.toml)\n", code)):
            (folder / name[1]).write_text(code)
            script.append(f"_firgen.load_spec({name[1]!r})")
        elif language == "sh":
            script.append(f"_subprocess.run(['bash', '-ec', {code!r}], check=True)")
        elif language == "python":
            script.append(code)
    (folder / "page.py").write_text("\n".join(script))
    run([sys.executable, "page.py"], folder)


def anchors(page):
    titles = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@by_name(PAGES)
def test_links_lead_somewhere(path):
    for link in re.findall(r"]\((?!https?:)([^)\s]+)\)", BLOCK.sub("", path.read_text())):
        name, _, anchor = link.partition("#")
        target = path.parent / name if name else path
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_lists_every_page_and_the_manual_every_export():
    readme, manual = PAGES[0].read_text(), (ROOT / "docs" / "python.md").read_text()
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
    assert [name for name in firgen.__all__ if f"`{name}" not in manual] == []
    assert all(getattr(firgen, name).__doc__ for name in firgen.__all__)
