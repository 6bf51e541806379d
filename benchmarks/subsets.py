"""The coexistence table, beside a plain loop over SciPy."""

from _measure import apart, peak_megabytes, scipy_omega, timed  # isort: skip

import itertools

import numpy as np
from fits import made_up_fits, plain_row

import structstab as ss


def fitted(species, treatments, draws):
    table, rates = made_up_fits(species, treatments, draws)
    return ss.Fits(table, model="annual-plant", by="treatment", draws="sample", rates=rates)


def run(species, treatments, draws, **options):
    fits = fitted(species, treatments, draws)
    ss.subsets(fitted(5, "a", 1), jobs=1)
    before = peak_megabytes()
    seconds, found = timed(ss.subsets, fits, seed=0, jobs=1, **options)
    table = sum(part.memory_usage(deep=True).sum() for part in (found.table, found.draws)) / 1e6
    return seconds, len(found.draws), peak_megabytes() - before, table


def against_scipy(draws=3):
    """The seconds for one row, and the rms error in ω, of each; on the first few draws."""
    fits, rng = fitted(6, "ab", 1000), np.random.default_rng(0)
    ss.subsets(fitted(5, "a", 1), jobs=1)
    seconds, found = timed(ss.subsets, fits, seed=0, jobs=1, pair_samples=0)
    subsets = [list(s) for k in range(2, 7) for s in itertools.combinations(range(6), k)]
    cases = [
        (
            fits.matrix(0, draw).iloc[rows, rows].to_numpy(),
            fits.growth(0, draw).iloc[rows].to_numpy(),
        )
        for draw in range(draws)
        for rows in subsets
    ]
    slow, values = timed(lambda: [(plain_row(A, K), scipy_omega(A, rng))[1] for A, K in cases])
    truth = np.array([ss.omega(A, tolerance=1e-6, seed=rng).value for A, _ in cases])
    ours = found.draws["omega"][: len(cases)]
    errors = [np.sqrt(np.mean((np.array(own) - truth) ** 2)) for own in (ours, values)]
    ratio = slow / len(cases) / (seconds / len(found.draws))
    print(
        f"Without the pair columns: {seconds:.1f} s, {ratio:.0f} times as fast as the loop. "
        f"The rms error in ω is {errors[0]:.0e}, and SciPy's {errors[1]:.0e}."
    )


def main():
    for label, case in {
        "6 species, 2 treatments × 1,000 draws": (6, "ab", 1000),
        "16 species": (16, "a", 1),
        "18 species": (18, "a", 1),
    }.items():
        seconds, rows, added, table = apart(run, *case)
        print(
            f"{label}: {rows:,} rows in {seconds:.1f} s; adds {added:.0f} MB for {table:.0f} MB "
            f"of tables"
        )
    against_scipy()


if __name__ == "__main__":
    main()
