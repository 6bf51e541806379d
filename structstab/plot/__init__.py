"""Figures. Each function draws on the matplotlib axes given, or on new ones, and returns them."""

from structstab.plot._ranking import null_distribution, percentiles, pool_omega

__all__ = ["null_distribution", "percentiles", "pool_omega"]
