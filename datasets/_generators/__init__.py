"""Random species pools, webs and networks, and a survey to try the package on."""

from structstab.datasets._generators.cooperation import cooperation_matrices
from structstab.datasets._generators.pools import (
    benefit_signs,
    niche_pool,
    niche_web,
    random_pool,
    random_web,
)
