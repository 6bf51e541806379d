"""How honest the errors are: of the sampler against exact values, and of the expansion."""

from _measure import timed  # isort: skip

import itertools
import warnings

import numpy as np
from matrices import (
    EXACT,
    equal_benefits,
    facilitative,
    hubs,
    line_omega,
    matrix_of,
    random_benefits,
    random_matrix,
    random_web,
    transposed_hubs,
    turned,
    uneven_benefits,
)

import structstab as ss

SEEDS, MATRICES = 100, 40

# Fewer seeds for the sizes that take longer.
WIDE_SEEDS = {4: 100, 10: 100, 30: 60, 100: 30, 300: 10, 1000: 2}
WIDE_TOTALS = (0.5, 0.7, 0.8, 0.9, 0.99, 0.999, 0.9999, 0.999999)
HUB_SIZES, HUB_STRENGTHS = (8, 20, 60), {"harm": (0.1, 0.5, 2), "benefit": (-0.1, -0.5)}


def wide_cone(family, size, total, rng):
    """A matrix, its true ω, and the error of that. None: there is no reference good enough."""
    if family == "equal":
        return *equal_benefits(size, total), 0.0
    if family == "uneven":
        return *uneven_benefits(size, total, rng), 0.0
    if total < 0.99:
        return None
    matrix = random_benefits(size, total, rng)
    truth, error = line_omega(matrix, rng, 10**8 // size // (1 + size // 300))
    return (matrix, truth, error) if error < 4e-6 else None


def wide_cones():
    print("Wide cones, with benefits that sum to 0.5 up to 1 − 1e-6, at the default tolerance")
    rng = np.random.default_rng(0)
    for family in ("equal", "uneven", "random"):
        for size, seeds in WIDE_SEEDS.items():
            gaps, silent, warned, seconds = [], [], 0, []
            for case in filter(None, (wide_cone(family, size, b, rng) for b in WIDE_TOTALS)):
                matrix, truth, truth_error = case
                for _ in range(seeds):
                    with warnings.catch_warnings(record=True, action="always") as caught:
                        took, found = timed(ss.omega, matrix, seed=rng)
                    gaps.append(abs(found.value - truth) / np.hypot(found.std_error, truth_error))
                    silent += [] if caught else gaps[-1:]
                    warned, seconds = warned + bool(caught), [*seconds, took]
            print(
                f"  {family:<7} {size:>5} species, {len(gaps):>3} runs: "
                f"{np.mean(np.array(gaps) <= 2):.3f} within 2 s.e., {warned} warned, the others at "
                f"most {max(silent):.1f} s.e. out; median {np.median(seconds):.2f} s",
                flush=True,
            )
    matrix, truth = equal_benefits(300, 0.9999)
    took, found = timed(ss.omega, matrix, seed=rng)
    print(
        f"  300 equal at 0.9999: {found.value - truth:+.0e} ± {found.std_error:.0e}, {took:.2f} s"
    )


def report(family, cases):
    """`cases` has a row of errors, in standard errors, for each matrix."""
    gaps = np.abs(cases)
    print(
        f"  {family:<28} {gaps.size:>5} runs: {np.mean(gaps <= 2):.3f} within 2 s.e., lowest "
        f"{np.mean(gaps <= 2, axis=1).min():.2f}; at most {gaps.max():.1f} s.e. out",
        flush=True,
    )


def hub_cones():
    print(f"Hubs among 8, 20 and 60 species, {SEEDS} seeds for each matrix")
    rng = np.random.default_rng(0)

    def scores(matrix, truth):
        tolerance = 1e-5 if matrix.min() >= 0 else 1e-4
        runs = [ss.omega(matrix, seed=rng, tolerance=tolerance) for _ in range(SEEDS)]
        return [(run.value - truth) / run.std_error for run in runs]

    for family, count, kind in itertools.product((hubs, transposed_hubs), (1, 2, 3), HUB_STRENGTHS):
        cases = itertools.product(HUB_SIZES, HUB_STRENGTHS[kind])
        rows = [scores(*family(size, strength, count)) for size, strength in cases]
        report(f"{count} {family.__name__.replace('_', ' ')}, {kind}", rows)
    for count in (1, 2, 3):
        cases = [hubs(size, rng.normal(0.2, 0.3, size - count), count) for size in HUB_SIZES]
        report(f"{count} hubs, uneven", [scores(*case) for case in cases])


def near_overlaps():
    print(f"Overlap of the orthant with itself turned by 1e-6 to 1e-2, {SEEDS} seeds for each")
    rng = np.random.default_rng(0)
    for size in (4, 10):
        rows = []
        for angle in (1e-6, 1e-4, 3e-4, 1e-3, 1e-2):
            matrix, share = turned(size, angle)
            runs = [ss.overlap(np.eye(size), matrix, seed=rng) for _ in range(SEEDS)]
            rows.append([(run.volume - share / 2**size) / run.std_error for run in runs])
        report(f"{size} species", rows)


def main():
    print(f"Sampler, {SEEDS} seeds for each exact value: share within 2 standard errors")
    for kind, tolerance in (("competition", 1e-5), ("facilitation", 1e-4)):
        rows = [r for r in EXACT if r.species > 3 and facilitative(r) == (kind == "facilitation")]
        covered = []
        for row in rows:
            runs = [ss.omega(matrix_of(row), seed=s, tolerance=tolerance) for s in range(SEEDS)]
            covered.append(np.mean([abs(r.value - row.omega) <= 2 * r.std_error for r in runs]))
        print(f"  {kind:<13} mean {np.mean(covered):.3f}, lowest {min(covered):.2f}")

    print(f"Expansion, {MATRICES} random matrices of 4 to 30 species in each family")
    rng = np.random.default_rng(0)
    families = {
        "competition": lambda size: np.abs(random_matrix(rng, size, 0.1, 0.2)),
        "webs": lambda size: ss.competition_matrix(random_web(rng, 2 * size)),
        "mixed": lambda size: random_matrix(rng, size, 0, 0.3),
        "facilitation": lambda size: random_matrix(rng, size, -0.9 / size, 0.3 / size),
    }
    for name, draw in families.items():
        errors, ratios = [], []
        for _ in range(MATRICES):
            matrix = draw(int(rng.integers(4, 31)))
            rough = ss.omega(matrix, method="expansion")
            if not rough.std_error:
                continue
            truth = ss.omega(matrix, tolerance=rough.std_error / 5, seed=rng)
            errors.append(abs(rough.value - truth.value))
            ratios.append(errors[-1] / rough.std_error)
        print(
            f"  {name:<13} largest error {max(errors):.0e}, at most {max(ratios):.1f} × the stated"
        )


if __name__ == "__main__":
    main()
    hub_cones()
    near_overlaps()
    wide_cones()
