import itertools

import numpy as np
import pandas as pd
import pytest
from plain_assembly import finite_differences
from scipy import stats
from scipy.integrate import solve_ivp

import structstab as ss
from structstab.assembly import cooperation
from structstab.datasets import cooperation_matrices

AROUND = np.roll(np.eye(5), 1, axis=0)
# Neighbours on a ring help each other unequally, and the others exploit each other.
MIXED = {
    "M": AROUND * [1, 0.5, 2, 1, 0.7] + 0.4 * AROUND.T,
    "L": 0.8 * AROUND @ AROUND - 0.3 * AROUND.T @ AROUND.T,
    "seed": 1,
}


def paper_equation(run):
    """Equations 2 and 14, index by index, with the paper's own direction of M and L."""
    p, M, L = run.parameters, run.M.to_numpy().T, run.L.to_numpy().T

    def rates(x):
        gain = p.cooperation * np.einsum("k,ks->s", x, M) + p.exploitation * np.einsum(
            "k,ks,s->s", x, L, x
        )
        return gain - x * gain.sum() + (x * (1 - x.sum()) - x * p.emptying if p.emptying else 0)

    return rates


@pytest.mark.parametrize("emptying", [0, 0.4])
def test_the_path_the_stationary_state_and_the_jacobian_follow_the_paper(emptying):
    run = cooperation(
        **MIXED, cooperation=0.7, exploitation=1.5, emptying=emptying, start=[1, 2, 3, 4, 5]
    )
    rates, path, end = paper_equation(run), run.trajectory, run.abundances.to_numpy()
    expected = solve_ivp(
        lambda _, x: rates(x), (0, 10), path.iloc[0], t_eval=path.index, rtol=1e-10, atol=1e-12
    )
    assert run.L.any().any()
    assert path.to_numpy() == pytest.approx(expected.y.T, abs=1e-7)
    assert rates(end) == pytest.approx(0, abs=1e-7)
    assert run.jacobian.to_numpy() == pytest.approx(finite_differences(rates, end), abs=1e-7)
    assert len(run.eigenvalues) == (5 if emptying else 4)


def test_a_species_returns_from_far_below_the_tolerance():
    """Rock, paper and scissors conserve the product of their shares."""
    L = np.roll(np.eye(3), 1, axis=0) - np.roll(np.eye(3), 1, axis=1)
    with pytest.warns(ss.InputWarning, match="no stationary state"):
        run = cooperation(L=L, start=[1, 1e-15, 1e-15], duration=300)
    assert (run.trajectory.max() > 0.99).all() and run.trajectory.min().max() < 1e-25
    assert np.log(run.trajectory).sum(axis=1).to_numpy() == pytest.approx(np.log(1e-30), abs=1e-3)


def test_without_exploitation_everything_has_a_closed_form():
    run = cooperation(richness=12, cooperation=2, seed=1)
    assert run.exact_solution().to_numpy() == pytest.approx(run.trajectory.to_numpy(), abs=1e-7)
    assert run.exact_solution(1e4).iloc[0].to_numpy() == pytest.approx(run.abundances.to_numpy())
    values = np.sort_complex(np.linalg.eigvals(run.M))[::-1]
    assert np.sort(run.eigenvalues.real) == pytest.approx(
        np.sort(2 * (values[1:] - values[0]).real)
    )
    sparser = cooperation(run.M, cooperation=2, emptying=3, duration=50)
    assert sparser.abundances.to_numpy() == pytest.approx(
        sparser.trajectory.iloc[-1].to_numpy(), abs=1e-7
    )
    assert sparser.abundances.sum() < 0.9


@pytest.mark.parametrize("emptying", [0, 0.5])
def test_the_process_has_the_mean_field_mean_and_the_lyapunov_covariance(emptying):
    sites, batches = 2000, 30
    run = cooperation(**MIXED, emptying=emptying, individuals=sites, duration=3020, records=6041)
    shares = (run.counts.to_numpy()[41:] / sites).reshape(batches, -1, 5)
    deviations = shares - run.abundances.to_numpy()
    covariances = sites * np.einsum("bti,btj->bij", deviations, deviations) / shares.shape[1]
    for measured, expected in (
        (deviations.mean(axis=1), 0),
        (covariances, run.covariance.to_numpy()),
    ):
        assert (np.abs(measured.mean(axis=0) - expected) < 4.5 * stats.sem(measured)).all()
    assert (stats.sem(covariances).diagonal() < 0.05 * np.diag(run.covariance)).all()
    V = run.covariance.to_numpy()
    assert V @ run.precision.to_numpy() @ V == pytest.approx(V)


@pytest.mark.slow
def test_the_process_is_exact_at_small_numbers():
    """Against the master equation for two species on six sites, where one can be lost for good."""
    from scipy.linalg import expm

    generator = np.zeros((7, 7))
    for k in range(1, 6):
        generator[k, k + 1] = (6 - k) * (k + 2 * (6 - k)) / 6
        generator[k, k - 1] = k * (6 - k + 0.5 * k) / 6
    expected = expm(generator - np.diag(generator.sum(axis=1)))[3]
    options = {"individuals": 6, "duration": 1, "records": 2}
    ends = [
        cooperation([[0, 2], [0.5, 0]], **options, seed=seed).counts.iloc[-1, 0]
        for seed in range(500)
    ]
    assert stats.chisquare(np.bincount(ends, minlength=7), 500 * expected).pvalue > 1e-3


def test_the_leading_eigenvalue_falls_as_the_ellipse_predicts():
    runs = [
        cooperation(richness=size, exploitation_connectance=0.5, seed=1)
        for size in (50, 100, 150, 200)
    ]
    leading = np.array([run.eigenvalues[0].real for run in runs])
    assert (np.diff(leading) < 0).all()
    for run, value in zip(runs, leading, strict=True):
        # The edge of a finite spectrum is uncertain by a share of the ellipse that shrinks as
        # S^(-1/2).
        assert abs(value - run.ellipse.leading) < 2 * run.ellipse.real_axis / np.sqrt(
            len(run.species)
        )
    assert runs[-1].ellipse.centre == pytest.approx(-200 * 0.5 * 0.5, rel=0.03)


def test_abundances_depend_on_the_variation_and_not_on_the_distribution():
    def shares(distribution, variation):
        runs = (
            cooperation(
                richness=100, distribution=distribution, variation=variation, records=2, seed=s
            )
            for s in range(15)
        )
        return np.concatenate([run.abundances for run in runs])

    samples = [shares(name, 0.7) for name in ("normal", "gamma", "lognormal")]
    assert min(stats.ks_2samp(*pair).pvalue for pair in itertools.combinations(samples, 2)) > 1e-3
    assert stats.ks_2samp(samples[1], shares("gamma", 1.5)).pvalue < 1e-3


def test_the_cumulative_distribution_counts_species_above():
    table = cooperation([[0, 4], [1, 0]]).abundance_distribution
    assert table.to_numpy() == pytest.approx(np.array([[1, 0.5], [2, 0]]))


@pytest.mark.parametrize("distribution", ["normal", "gamma", "lognormal", "uniform"])
def test_generated_matrices_have_their_stated_moments(distribution):
    options = {"cooperation_connectance": 0.5, "exploitation_connectance": 0.3, "strength": 2}
    M, L = cooperation_matrices(
        400, **options, distribution=distribution, variation=0.55, correlation=-0.4, seed=1
    )
    assert ((M > 0).mean(), (L != 0).mean()) == pytest.approx((0.5, 0.3), abs=0.01)
    assert (M[M > 0].mean(), np.abs(L[L != 0]).std()) == pytest.approx((2, 1.1), rel=0.02)
    assert np.corrcoef(M[M > 0], M.T[M > 0])[0, 1] == pytest.approx(-0.4, abs=0.02)
    assert M.min() == 0 and not (M * L).any() and (np.sign(L) == -np.sign(L.T)).all()


@pytest.mark.parametrize(
    ("M", "L", "message"),
    [
        ([[0, -1], [1, 0]], None, "M cannot be negative"),
        ([[0, 0], [0, 0]], [[0, 1], [0, 0]], "one species must gain"),
        ([[0, 1], [0, 0]], [[0, 1], [-1, 0]], "both M and L"),
    ],
)
def test_a_broken_condition_names_the_pair(M, L, message):
    with pytest.raises(ss.InputError, match=f"pair 'a', 'b'.*{message}"):
        cooperation(pd.DataFrame(M, ["a", "b"], ["a", "b"]), L)


def test_a_negative_birth_rate_is_flagged_and_stops_the_process():
    with pytest.warns(ss.InputWarning, match="voids the model") as caught:
        run = cooperation(L=[[0, -6], [6, 0]], individuals=100, seed=1)
    assert run.smallest_birth_rate == pytest.approx(-25 / 24, abs=1e-3)  # Least of x (6x − 5).
    assert len(caught) == 2 and not run.measures["valid"] and len(run.counts) == 1


def test_the_command_takes_edge_lists_that_name_only_some_species(cli, write):
    benefits = write("from,to,weight\na,b,1\nb,c,1\nc,a,1\nd,a,1\na,d,1\n", "M.csv")
    exploits = write("from,to,weight\nd,b,0.5\nb,d,-0.5\n", "L.csv")
    printed = cli(
        "assemble",
        "cooperation",
        "--matrix",
        benefits,
        "--exploitation-matrix",
        exploits,
        "--format",
        "csv",
    )
    shares = dict(line.split(",") for line in printed.out.split()[1:])
    assert float(shares["b"]) > float(shares["d"])  # They would be equal without exploitation.
