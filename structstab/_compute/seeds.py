"""Seeds, and random streams that do not depend on the order of work."""

import hashlib
import secrets

import numpy as np

from structstab._core import whole_number

Seed = int | np.random.Generator | None


def resolve_seed(seed: Seed) -> int:
    """The integer that reproduces a result: as given, drawn from a generator, or fresh."""
    if seed is None:
        return secrets.randbits(32)
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**53))
    return whole_number("seed", seed, minimum=0)


def stream(seed: int, *labels: object) -> np.random.Generator:
    """A generator that depends on the seed and the labels alone, not on the order of work."""
    digest = hashlib.sha256(ascii([seed, *map(str, labels)]).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest, "little"))
