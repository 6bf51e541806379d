"""Simulated experiments of each design, with the coefficients that made them."""

import itertools

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp


def community(rng, size, benefit=False):
    alpha = rng.uniform(0.2, 0.6, (size, size))
    np.fill_diagonal(alpha, rng.uniform(0.8, 1.2, size))
    if benefit:
        alpha[0, 1] = -0.1
    return alpha, list("abcdefgh"[:size])


def counted(rng, mean, k):
    return rng.poisson(mean * rng.gamma(k, 1 / k, np.shape(mean)))


def neighbours(
    seed,
    *,
    model="annual-plant",
    size=4,
    plots=12,
    plants=2,
    seeds=200,
    k=3,
    plot_spread=0,
    lognormal=False,
    mixed=False,
    benefit=False,
):
    """`plots` for each background species, a sixth of them empty, with `plants` of each focal
    species in each. A plot scales all its plants' seeds, and each species' again by itself."""
    rng = np.random.default_rng(seed)
    alpha, names = community(rng, size, benefit)
    alpha *= 0.2 if model == "annual-plant" else 0.05
    growth, rows = seeds * rng.uniform(0.7, 1.4, size), []
    densities = np.resize([0, 2, 5, 10, 20, 30], plots)
    for plot, (background, density) in enumerate(itertools.product(range(size), densities)):
        logs = rng.normal(0, plot_spread / np.sqrt(2), size + 1)
        quality = np.exp(logs[:-1] + logs[-1] - plot_spread**2 / 2 * (not lognormal))
        shares = rng.dirichlet(np.ones(size)) if mixed else np.eye(size)[background]
        for focal in np.repeat(range(size), plants):
            crowd = rng.binomial(density, 0.9 * shares)
            felt = alpha[focal] @ crowd
            mean = growth[focal] * (1 / (1 + felt) if model == "annual-plant" else np.exp(-felt))
            mean *= quality[focal]
            response = mean * rng.lognormal(0, 0.5) if lognormal else counted(rng, mean, k)
            rows.append((plot, names[focal], response, *crowd))
    return pd.DataFrame(rows, columns=["plot", "focal", "seeds", *names]), alpha, growth


def series(seed, *, size=2, replicates=3, error=0.2, every=1, gaps=0, volume=0, spread=0, drift=0):
    """Monocultures and one mixture. With a `volume`, abundances are counted in a sample of it.
    Cultures differ in each growth rate by `spread`, and days by `drift`."""
    rng = np.random.default_rng(seed)
    alpha, names = community(rng, size)
    growth = rng.uniform(0.6, 1, size)
    alpha, rows = alpha * growth[:, None] / 200, []
    for flask, members in enumerate([*np.eye(size), np.ones(size)] * replicates):
        state, rates = members * rng.uniform(2, 6, size), growth * rng.normal(1, spread, size)
        for day in range(21):
            if day % every == 0 and rng.random() >= gaps:
                seen = rng.poisson(state * volume) / volume if volume else state
                rows.append((flask, day, *(seen * rng.lognormal(0, error, size))))
            today = rates + rng.normal(0, drift, size)
            path = solve_ivp(lambda _, n, r=today: n * (r - alpha @ n), (0, 1), state, rtol=1e-6)
            state = path.y[:, -1]
    return pd.DataFrame(rows, columns=["culture", "day", *names]), alpha, growth


def mixtures(seed, *, size=4, replicates=3, error=0.1, plot_spread=0):
    rng = np.random.default_rng(seed)
    alpha, names = community(rng, size)
    alpha, rows = np.where(np.eye(size), alpha, alpha / 2) / 10, []
    for members in list(itertools.product([False, True], repeat=size))[1:] * replicates:
        row, members = np.zeros(size), np.array(members)
        row[members] = np.linalg.solve(alpha[np.ix_(members, members)], np.ones(members.sum()))
        rows.append(row * rng.lognormal(0, error, size) * rng.lognormal(0, plot_spread))
    return pd.DataFrame(rows, columns=names), alpha, None
