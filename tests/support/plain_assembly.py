"""Qian and Akçay's model in plain NumPy and SciPy, written from their equations 1 and 2."""

import itertools

import numpy as np
from scipy.integrate import RK45


def growth_rates(effects, p):
    """The function from abundances to per-capita growth rates."""
    gains, gives = effects > 0, effects.T > 0
    competitors, mutualists = effects * (~gains & ~gives), effects * (gains & gives)
    prey, predators = effects * (gains & ~gives), effects * (~gains & gives)
    is_mutualist, is_prey, h = (mutualists > 0) * 1.0, (prey > 0) * 1.0, p.half_saturation
    benefits = mutualists + prey

    def growth(x):
        g = p.growth_rate + p.self_regulation * x / p.carrying_capacity + competitors @ x
        if p.uniqueness > 0:
            u = p.uniqueness * x
            g = g + benefits @ (u / (h + u)) + predators @ u / (h + u)
        if p.uniqueness < 1:
            v = (1 - p.uniqueness) * x
            food = h + is_prey @ v
            g = (
                g
                + mutualists @ v / (h + is_mutualist @ v)
                + prey @ v / food
                + predators @ (v / food)
            )
        return g

    return growth


def settle(effects, x, p):
    growth = growth_rates(effects, p)
    solver = RK45(lambda _, y: y * growth(y), 0, x, p.time_limit, rtol=1e-6, atol=1e-12)
    while solver.status == "running":
        before = solver.y
        solver.step()
        if np.abs(solver.y - before).max() < p.equilibrium_change:
            break
    return np.where(solver.y > p.extinction_threshold, solver.y, 0)


def with_newcomer(effects, p, rng):
    size = len(effects)
    strengths = np.abs(rng.normal(0, p.strength, (2, size))) * (rng.random(size) < p.connectance)
    lot, eats = rng.random(size), rng.choice([-1, 1], size)
    signs = np.where(lot < p.competition + p.mutualism, 1, [eats, -eats])
    larger = np.zeros((size + 1, size + 1))
    larger[:-1, :-1] = effects
    larger[-1, :-1], larger[:-1, -1] = strengths * np.where(
        lot < p.competition, -1 / p.carrying_capacity, signs
    )
    return larger


def richness_history(p, equilibria, rng):
    effects = np.zeros((0, 0))
    for _ in range(p.initial_richness):
        effects = with_newcomer(effects, p, rng)
    x, richness = p.initial_abundance * rng.random(p.initial_richness), []
    for _ in range(equilibria):
        richness.append(len(x))
        x = settle(effects, x, p)
        effects, x = effects[np.ix_(x > 0, x > 0)], x[x > 0]
        while growth_rates(larger := with_newcomer(effects, p, rng), p)(np.append(x, 0))[-1] <= 0:
            pass
        effects, x = larger, np.append(x, p.invader_abundance * rng.random())
    return np.array(richness)


def finite_differences(function, x, step=1e-5):
    shifts = np.diag(step * np.maximum(np.abs(x), 1e-2))
    return np.array([(function(x + s) - function(x - s)) / (2 * s.sum()) for s in shifts]).T


def uninvadable(A, r):
    """The feasible equilibrium of Lotka–Volterra dynamics that no species can invade, by search."""
    for kept in map(np.array, itertools.product((True, False), repeat=len(r))):
        x = np.zeros(len(r))
        x[kept] = np.linalg.solve(A[np.ix_(kept, kept)], r[kept])
        if (x[kept] > 0).all() and ((r - A @ x)[~kept] <= 0).all():
            return x
    raise ValueError("There is none.")
