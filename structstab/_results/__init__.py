"""What all analyses and runs share: notes, words, saving and the report."""

from structstab._results import blocks
from structstab._results.account import ABOUT_OMEGA, Account, omega_method
from structstab._results.blocks import Block
from structstab._results.calls import Grouped, analysis
from structstab._results.result import FigureFormat, Result, write_report
from structstab._results.terminal import MOST_ROWS, listed, wrapped
from structstab._results.text import (
    Columns,
    counted,
    joined,
    label,
    number,
    p_text,
    settings,
    shown,
    value_text,
    with_error,
)
