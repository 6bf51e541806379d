"""ω with its standard error, for one matrix or for many."""

from structstab._omega import account, grid_account
from structstab._omega.many import OmegaStack, omega_stack
from structstab._omega.single import (
    TOLERANCE,
    Omega,
    omega,
    omega_with_error,
    outcome,
    sample_to,
    sampled_omega,
    sampling_estimate,
)
