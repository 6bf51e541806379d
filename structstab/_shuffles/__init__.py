"""Webs and matrices ranked against random rearrangements of themselves."""
