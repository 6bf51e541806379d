"""From fitted coefficients to coexistence: measures of every subset, and invasion graphs."""

from structstab._coexistence.fits import Fits
from structstab._coexistence.invasions import InvasionGraph, invasion_graph
from structstab._coexistence.models import Model, lotka_volterra_form
from structstab._coexistence.subset_table import Subsets, subsets
