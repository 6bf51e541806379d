"""Seeds, and random streams that do not depend on the order of work."""

import hashlib
import secrets

import numpy as np
from numpy.typing import NDArray

from structstab._compute.compiling import routine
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


def bit_source(rng: np.random.Generator) -> NDArray[np.uint64]:
    """The state from which a kernel draws with `below`."""
    return rng.integers(2**64, size=1, dtype=np.uint64)


@routine
def below(source: NDArray[np.uint64], count: int) -> int:
    """A random whole number under `count`, by SplitMix64 (Steele, Lea and Flood 2014)."""
    source[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = (source[0] ^ (source[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (np.int64(bits >> np.uint64(32)) * count) >> 32  # type: ignore[return-value]
