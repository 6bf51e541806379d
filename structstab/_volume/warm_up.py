"""Compiling ahead of need."""

import numpy as np

from structstab._volume.cone import analyse
from structstab._volume.expansion import alike
from structstab._volume.sampling.proposal import Proposal, scrambling_keys
from structstab._volume.sampling.sobol import SobolSequence
from structstab._volume.stack import blocks_of


def compile_all_but_the_expansion() -> None:
    """Call each of the other kernels once, in the order in which a ranking needs them."""
    matrix, ones, rows = 2 * np.eye(2), np.ones(2), np.arange(2)
    analyse(matrix)
    proposal = Proposal.build(matrix, ones, ones, ones, rows)
    proposal.weigh(SobolSequence(2).take(2), scrambling_keys(2, np.random.default_rng(0)))
    alike.reduced(matrix, rows[None], 2)
    blocks_of(matrix, rows[None])
