"""`firgen doctor`."""

import json

from firgen.cli import main
from tests.verify.builds import needs


@needs("iverilog")
def test_what_is_found_has_a_version(capsys):
    assert main(["doctor", "--json"]) == 0
    tools = {tool["name"]: tool["version"] for tool in json.loads(capsys.readouterr().out)["tools"]}
    assert float(tools["icarus"]) >= 11
    assert {"cocotb", "verilator", "C++ compiler", "yosys"} <= tools.keys()


def test_what_is_missing_has_a_cure(monkeypatch, capsys):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("CXX", raising=False)
    assert main(["doctor"]) == 2
    output = capsys.readouterr().out
    assert "apt-get install iverilog" in output
    assert "apt-get install g++" in output
