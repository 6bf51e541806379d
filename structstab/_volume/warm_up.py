"""Compiling ahead of need."""

import numpy as np

from structstab._volume.sampling.proposal import Proposal, scrambling_keys


def compile_sampler() -> None:
    ones = np.ones(2)
    proposal = Proposal.build(2 * np.eye(2), ones, ones, ones, np.arange(2))
    proposal.weigh(np.zeros((1, 2)), scrambling_keys(2, np.random.default_rng(0)))
