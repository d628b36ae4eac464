"""Word-length studies: sweep the formats, measure each point, find the cheapest that will do."""

from firgen.optimize.study.goal import Goal
from firgen.optimize.study.result import Result, Study
from firgen.optimize.study.run import run_study
from firgen.optimize.study.signals import Stimulus
from firgen.optimize.study.sweep import Point, Sweep

__all__ = ["Goal", "Point", "Result", "Stimulus", "Study", "Sweep", "run_study"]
