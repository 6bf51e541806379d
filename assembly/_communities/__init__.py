"""The communities of the two saturating models: their pools, their ranks and their stress test."""

from structstab.assembly._communities import account
from structstab.assembly._communities.pools import FinitePool, Pool, own_pool
from structstab.assembly._communities.run import Case, SaturatingRun
from structstab.assembly._communities.stress import Stress
