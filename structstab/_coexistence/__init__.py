"""From fitted coefficients to coexistence: measures of every subset, and invasion graphs."""

from structstab._coexistence import account, invasions_account
from structstab._coexistence.subset_table import Sizes, measured_subsets, wanted_sizes
