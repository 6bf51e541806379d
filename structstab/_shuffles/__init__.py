"""Webs and matrices ranked against random rearrangements of themselves."""

from structstab._shuffles import account
from structstab._shuffles.rearranging import with_entries
