"""Evidence that a core equals its model: stimulus, simulators and the verdict."""

from firgen.verify.check import verify_build
from firgen.verify.results import stored_verdict
from firgen.verify.verdict import Verdict

__all__ = ["Verdict", "stored_verdict", "verify_build"]
