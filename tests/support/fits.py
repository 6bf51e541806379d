"""Made-up fits, and the coexistence table computed plainly."""

import itertools

import numpy as np
import pandas as pd


def made_up_fits(species=4, treatments=("dry", "wet"), draws=5, seed=0):
    """A long table of annual-plant fits, and the rates of its seed bank."""
    rng, rows = np.random.default_rng(seed), []
    names = [f"sp{k + 1}" for k in range(species)]
    for treatment in treatments:
        alpha = rng.lognormal(-3, 0.7, (species, species)) + 0.1 * np.eye(species)
        seeds = rng.uniform(30, 90, species)
        for draw in range(1, draws + 1):
            own, fecundity = (x * rng.lognormal(0, 0.2, x.shape) for x in (alpha, seeds))
            rows += [
                (treatment, draw, names[i], names[j], own[i, j], 0.01, fecundity[i])
                for i, j in itertools.product(range(species), repeat=2)
            ]
    columns = ["treatment", "sample", "focal", "competitor", "alpha", "alpha_se", "lambda"]
    shares = rng.uniform(0.3, 0.8, (2, species))
    rates = pd.DataFrame({"species": names, "g": shares[0], "s": shares[1]})
    return pd.DataFrame(rows, columns=columns), rates


def plain_row(A, K):
    centre = (A / np.linalg.norm(A, axis=0)).sum(axis=1)
    N = np.linalg.solve(A, K)
    return {
        "fitness_difference": np.degrees(
            np.arccos(centre @ K / np.linalg.norm(centre) / np.linalg.norm(K))
        ),
        "feasible": (N > 0).all(),
        "stable": np.linalg.eigvals(-np.diag(N) @ A).real.max() < 0 if (N > 0).all() else pd.NA,
    }


def plain_pair_measures(A, rng, draws=100_000):
    K = np.abs(rng.normal(size=(len(A), draws)))

    def feasible(rows):
        return (np.linalg.solve(A[np.ix_(rows, rows)], K[list(rows)]) > 0).all(axis=0)

    whole = feasible(range(len(A)))
    pairs = np.all([feasible(pair) for pair in itertools.combinations(range(len(A)), 2)], axis=0)
    return (whole & pairs).mean(), whole.mean() - pairs.mean()
