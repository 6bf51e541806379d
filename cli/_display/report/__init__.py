"""A result as one web page that needs no other file: findings first, and methods last."""

from structstab.cli._display.report.ranks import report, shuffles_report
from structstab.cli._display.report.runs import RunRanks, run_report, saved_run_report
from structstab.cli._display.report.subsets import subsets_report

__all__ = [
    "RunRanks",
    "report",
    "run_report",
    "saved_run_report",
    "shuffles_report",
    "subsets_report",
]
