"""The expansion of many matrices of one size."""

import math

import numpy as np

from structstab._compile import Floats
from structstab._volume import closed_form, propagation, small
from structstab._volume.cone import analyse, omega_from


def expand(matrices: Floats, tolerance: float = propagation.LOOSE) -> tuple[Floats, Floats]:
    """ω of each matrix in a stack by the expansion, and an estimate of each error."""
    count, size = matrices.shape[:2]
    log_volumes, errors = np.full(count, math.nan), np.zeros(count)
    if size <= closed_form.LARGEST:
        log_volumes = closed_form.log_volumes(matrices)
    elif size <= small.LARGEST:
        log_dets, log_integrals, errors = small.expand_each(matrices, tolerance)
        log_volumes = log_dets + log_integrals
    for index in np.flatnonzero(~np.isfinite(log_volumes)):
        cone = analyse(matrices[index], tolerance)
        log_volumes[index], errors[index] = cone.expansion, cone.expansion_error
    values = omega_from(log_volumes, size)
    return values, values * errors / size
