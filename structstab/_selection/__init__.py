"""The twin test: whether a survey's webs have a higher ω than chance would give its records."""

from structstab._selection.account import TwinAccount
from structstab._selection.result import TwinTest
from structstab._selection.swaps import compile_swaps
from structstab._selection.twins import MOST_TWINS, TWINS, Swaps, twin_test
