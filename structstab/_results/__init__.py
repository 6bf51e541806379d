"""What all analyses and runs share: notes, words, saving and the report."""

from structstab._core import number, value_text, with_error
from structstab._results import blocks
from structstab._results.account import ABOUT_OMEGA, COMPARE, Account, account_for, omega_method
from structstab._results.blocks import Block
from structstab._results.calls import analysis
from structstab._results.result import FigureFormat, Result, write_report
from structstab._results.terminal import MOST_ROWS, listed, wrapped
from structstab._results.text import (
    Columns,
    counted,
    joined,
    label,
    p_text,
    settings,
    shown,
)
