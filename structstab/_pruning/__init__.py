"""Who survives in a network of benefits, by Perron–Frobenius theory (Tu et al. 2019)."""

from structstab._pruning import account
from structstab._pruning.cascade import Pruning, checked_start, prune
