"""Evidence that a core equals its model: stimulus, simulators and the verdict."""

from firgen.verify.check import verify_build
from firgen.verify.own_test import Scoreboard, stimulus
from firgen.verify.results import stored_verdict
from firgen.verify.verdict import Verdict

__all__ = ["Scoreboard", "Verdict", "stimulus", "stored_verdict", "verify_build"]
