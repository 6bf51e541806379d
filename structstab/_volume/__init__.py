"""The volume Ω of a feasibility domain. ``docs/method.md`` gives the mathematics.

With the columns of A scaled to unit length and Q = AᵀA,

    Ω = |det A| · J,    J = (2π)^(−S/2) ∫ exp(−xᵀQx / 2) dx over x > 0.

``determinant`` finds the first factor. ``closed_form``, ``expansion`` and ``sampling`` find J.
``cone`` puts them together for one matrix, and ``stack`` for many small ones. ``environment``
adds a linear term, for a K with a known mean.
"""

from structstab._volume import closed_form, polygon
from structstab._volume.cone import Cone, analyse, omega_from
from structstab._volume.determinant import angle_between, binary_scale, determinant_of, unit_columns
from structstab._volume.environment import Chance, chance_of
from structstab._volume.expansion.alike import expand_reduced
from structstab._volume.expansion.propagation import LOOSE, TIGHT
from structstab._volume.expansion.weak import expand_weak
from structstab._volume.intersection import (
    Volume,
    cone_volume,
    cutting,
    half_space_volume,
    restricted_volume,
)
from structstab._volume.membership import inside_bits, random_points
from structstab._volume.sampling.draws import uniform_draws
from structstab._volume.sampling.rejection import hit_or_miss
from structstab._volume.sampling.sampler import Sampler
from structstab._volume.stack import Matrices, blocks_of, expand, expand_consumers, expand_subsets
from structstab._volume.warm_up import compile_sampler
