"""CPU time to a standard error of 1e-5 in ω, beside minimax tilting (Botev 2017, JRSS B 79: 125).

Usage: python benchmarks/botev.py [FOLDER OF THE 88 WEBS]

The peer is our own compiled version of the paper's method, and not R's TruncatedNormal: variables
ordered by their truncated means, the saddle point by Newton's method, and 12 shifts of Sobol
points. Its time is interpolated between the two numbers of points that bracket the target.
Each trial times structstab and then the peer, and the ratio is the median over the trials.
"""

from _measure import chamela  # isort: skip

import ctypes
import math
import time

import numba
import numpy as np
from matrices import random_benefits, random_matrix
from numba.extending import get_cython_function_address
from scipy import special
from scipy.stats import qmc

import structstab as ss

TARGET, SHIFTS, MOST_SECONDS, TRIALS = 1e-5, 12, 6, 15
address = get_cython_function_address("scipy.special.cython_special", "ndtri")
ndtri = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(address)


@numba.njit(fastmath=True)
def ordered_factor(covariance, centre):
    """Cholesky's factor, taking next the variable that is least likely to be positive."""
    size, rest = len(covariance), covariance.copy()
    lower, means = np.zeros((size, size)), centre.copy()
    centre = centre.copy()
    for k in range(size):
        best = k + np.argmin(means[k:] / np.sqrt(np.diag(rest)[k:]))
        for j in range(size):
            rest[k, j], rest[best, j] = rest[best, j], rest[k, j]
            lower[k, j], lower[best, j] = lower[best, j], lower[k, j]
        for j in range(size):
            rest[j, k], rest[j, best] = rest[j, best], rest[j, k]
        means[k], means[best] = means[best], means[k]
        centre[k], centre[best] = centre[best], centre[k]
        column = rest[k, k:] / math.sqrt(rest[k, k])
        lower[k:, k], z = column, max(means[k] / column[0], -30)
        means[k:] += column * math.exp(-z * z / 2) * math.sqrt(2 / math.pi) / math.erfc(-z / 2**0.5)
        for i in range(k + 1, size):
            for j in range(k + 1, size):
                rest[i, j] -= column[i - k] * column[j - k]
    return lower, centre


def tilt(unit, centre):
    """μ at the saddle point, where z = centre + (NNᵀ − I) m(z) for the
    unit triangular N and Mills' m."""
    coupling, z = unit @ unit.T - np.eye(len(unit)), centre.copy()
    for _ in range(200):
        m = math.sqrt(2 / math.pi) / special.erfcx(-z / math.sqrt(2))
        if np.abs(gap := z - centre - coupling @ m).max() < 1e-6:
            break
        z -= np.linalg.solve(np.eye(len(z)) + coupling * (m * (m + z)), gap)
    return unit.T @ m - m


@numba.njit(fastmath=True)
def log_weights(unit, centre, mu, points, shift):
    size, logs = len(mu), np.zeros(len(points))
    x = np.empty(size)
    for p in range(len(points)):
        for k in range(size):
            z = mu[k] + centre[k]
            for j in range(k):
                z += unit[k, j] * x[j]
            mass = 0.5 * math.erfc(-z * math.sqrt(0.5))
            x[k] = mu[k] - ndtri(((points[p, k] ^ shift[k]) + 0.5) * 2.0**-30 * mass)
            logs[p] += math.log(mass) + mu[k] * (0.5 * mu[k] - x[k])
    return logs


def log_chance(covariance, mean, points, rng):
    """Of a normal vector's being positive; and its standard error."""
    lower, centre = ordered_factor(covariance, mean)
    unit, centre = lower / lower.diagonal()[:, None], centre / lower.diagonal()
    mu, shifts = tilt(unit, centre), rng.integers(2**30, size=(SHIFTS, len(mean)))
    logs = np.array([special.logsumexp(log_weights(unit, centre, mu, points, s)) for s in shifts])
    shares = np.exp(logs - logs.max())
    error = shares.std(ddof=1) / shares.mean() / math.sqrt(SHIFTS)
    return logs.max() + math.log(shares.mean() / len(points)), error


def tilted(matrix, points, rng):
    """ω and its standard error."""
    size = len(matrix)
    log, error = log_chance(np.linalg.inv(matrix.T @ matrix), np.zeros(size), points, rng)
    return (omega := 2 * math.exp(log / size)), omega * error / size


def cpu(function, *arguments, repeats):
    start = time.process_time()
    results = [function(*arguments) for _ in range(repeats)]
    return (time.process_time() - start) / repeats, results


def peer_seconds(matrix, rng, method=tilted, target=TARGET):
    """The points are made beforehand, and are not charged to the peer."""
    last = None
    for power in range(3, 24):
        points = qmc.Sobol(len(matrix), seed=rng).random_base2(power) * 2**30
        repeats = 4 if not last or last[0] < 0.3 else 1
        seconds, results = cpu(method, matrix, points.astype(np.int64), rng, repeats=repeats)
        omega, error = np.mean(results, axis=0)[0], np.sqrt(np.mean(np.square(results), axis=0))[1]
        if last and (error <= target or seconds > MOST_SECONDS):
            rate = np.clip(math.log(seconds / last[0]) / math.log(last[1] / error), 0.7, 2)
            return seconds * (error / target) ** rate, omega, error
        last = seconds, error
    raise RuntimeError("The peer does not converge.")


def trial(matrix, rng):
    """Our seconds, the peer's, and the gap between the two values in standard errors."""
    ours, found = cpu(lambda: ss.omega(matrix, seed=rng), repeats=40)
    peer, omega, error = peer_seconds(matrix, rng)
    return ours, peer, (omega - found[0].value) / math.hypot(error, found[0].std_error)


def main():
    rng = np.random.default_rng(0)
    web = next(web for web in chamela().webs.values() if web.shape[1] == 22)
    cases = {
        **{
            f"Random competition, {size}": np.where(
                np.eye(size), 1, rng.uniform(0, 4 / size, (size, size))
            )
            for size in (10, 50, 200)
        },
        "Mixed signs, 20": random_matrix(rng, 20, 0, 0.15),
        "Random benefits that sum to 0.9, 20": random_benefits(20, 0.9, rng),
        "A Chamela web, 22": ss.competition_matrix(web).to_numpy(),
    }
    for name, matrix in cases.items():
        ss.omega(matrix, seed=rng), tilted(matrix, np.zeros((2, len(matrix)), np.int64), rng)
        ours, peer, gaps = np.transpose([trial(matrix, rng) for _ in range(TRIALS)])
        low, middle, high = np.percentile(peer / ours, [0, 50, 100])
        print(
            f"{name:<37}{np.median(ours) * 1e3:5.1f} ms, peer {np.median(peer) * 1e3:4.0f} ms: "
            f"ratio {middle:.0f} ({low:.0f} to {high:.0f}); "
            f"they differ by at most {np.abs(gaps).max():.1f} s.e.",
            flush=True,
        )


if __name__ == "__main__":
    main()
