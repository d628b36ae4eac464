"""Plots, and the HTML pages on a build and on a study."""

from firgen.report.figures import plot
from firgen.report.page import refresh_report, report_html

__all__ = ["plot", "refresh_report", "report_html"]
