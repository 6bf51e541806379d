"""How honest the errors are: of the sampler against exact values, and of the expansion."""

import _measure  # noqa: F401  # isort: skip

import numpy as np
from matrices import EXACT, facilitative, matrix_of, random_matrix

import structstab as ss

SEEDS, MATRICES = 100, 40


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
        "mixed": lambda size: random_matrix(rng, size, 0, 0.3),
        "facilitation": lambda size: random_matrix(rng, size, -0.9 / size, 0.3 / size),
    }
    for name, draw in families.items():
        errors, ratios = [], []
        for _ in range(MATRICES):
            matrix = draw(int(rng.integers(4, 31)))
            rough = ss.omega(matrix, method="expansion")
            truth = ss.omega(matrix, tolerance=rough.std_error / 5, seed=rng)
            errors.append(abs(rough.value - truth.value))
            ratios.append(errors[-1] / rough.std_error)
        print(
            f"  {name:<13} largest error {max(errors):.0e}, at most {max(ratios):.1f} × the stated"
        )


if __name__ == "__main__":
    main()
