"""The methods of a NumPy generator, with Hypothesis making the choices."""

import numpy as np
from hypothesis import strategies as st


class Choices:
    """Hypothesis draws and shrinks each single choice. An array is filled from a drawn seed."""

    def __init__(self, data):
        self._draw = data.draw

    def _generator(self):
        return np.random.default_rng(self._draw(st.integers(0, 2**32 - 1)))

    def random(self, size=None):
        return (
            self._draw(st.integers(0, 99)) / 100 if size is None else self._generator().random(size)
        )

    def integers(self, low, high=None, size=None):
        low, high = (0, low) if high is None else (low, high)
        if size is None:
            return self._draw(st.integers(int(low), int(high) - 1))
        return self._generator().integers(low, high, size)

    def choice(self, items, size=None, p=None):
        if size is None and p is None:
            return self._draw(st.sampled_from(items))
        return self._generator().choice(items, size, p=p)

    def permutation(self, items):
        return np.array(
            self._draw(st.permutations(range(items) if isinstance(items, int) else items))
        )

    def normal(self, size):
        return self._generator().normal(size=size)
