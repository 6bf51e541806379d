"""Tu et al. (2019): cooperation reconciles biodiversity with stability."""

import itertools
import warnings
from typing import Any

import numpy as np
import pandas as pd

import structstab as ss
from structstab._reproductions.study import Estimate, Study, difference, mean, slope

_DISTRIBUTIONS = {"normal": "-", "gamma": "--", "lognormal": ":"}
_VARIATION, _SIZES = 0.7, (50, 100, 150, 200)
# Uniform from 0 to 1.
_UNIFORM: dict[str, Any] = {"strength": 0.5, "variation": 3**-0.5, "records": 2, "duration": 1}


def reproduce(study: Study) -> None:
    study.design = (
        "100 networks of 9 species for each curve of Figure 1, as in the paper, and 20 of 100 "
        "species; 5 for each other case."
    )
    rng = np.random.default_rng(study.seed)
    few, many = study.figure("figure1", "Cumulative abundance, 9 species", "100 species")
    _abundances(study, few, 9, 100, rng)
    _abundances(study, many, 100, 20, rng)
    _small_networks(study)
    _spectra(study, rng)
    _proxies(study, rng)
    _reversed_exploitation(study, rng)


def _irreducible(size: int, connectance: float, distribution: str, rng: np.random.Generator) -> Any:
    """M and L, drawn until M is connected. A seed fixes the links alone."""
    links = {"cooperation_connectance": connectance, "exploitation_connectance": connectance / 10}
    while True:
        options: dict[str, Any] = {**links, "seed": int(rng.integers(2**32))}
        M, _ = ss.datasets.cooperation_matrices(size, **options)
        if np.linalg.matrix_power(np.eye(size) + (M > 0), size).all():
            return ss.datasets.cooperation_matrices(
                size, distribution=distribution, variation=_VARIATION, **options
            )


def _abundances(study: Study, ax: Any, size: int, count: int, rng: np.random.Generator) -> None:
    grid, spreads = np.logspace(0, 3, 80), {}
    for (index, cv), name in itertools.product(enumerate((2, 3, 4)), _DISTRIBUTIONS):
        # Zeros count in the paper's CV, so the connectance sets it.
        connectance = 1.1 * (1 + _VARIATION**2) / (1 + cv**2)
        networks = (_irreducible(size, connectance, name, rng) for _ in range(count))
        with warnings.catch_warnings(action="ignore", category=ss.InputWarning):
            runs = [ss.assembly.cooperation(*pair, records=2) for pair in networks]
        shares = np.array(
            [run.abundances for run in runs if run.measures["valid"] and run.abundances.all()]
        )
        above = ((shares / shares.min(axis=1, keepdims=True)).ravel() > grid[:, None]).mean(axis=1)
        ax.plot(grid, above, _DISTRIBUTIONS[name], color=f"C{index}", label=f"CV {cv}, {name}")
        spreads[cv, name] = np.log(shares).std(axis=1)

    def pooled(cvs: Any, names: Any) -> Estimate:
        cells = [mean(spreads[key]) for key in itertools.product(cvs, names)]
        values, errors = np.transpose(cells) / len(cells)
        return float(values.sum()), float(np.linalg.norm(errors))

    rise = difference(pooled([4], _DISTRIBUTIONS), pooled([2], _DISTRIBUTIONS))
    by_name = sorted(pooled((2, 3, 4), [name]) for name in _DISTRIBUTIONS)
    study.above(f"{size} species: abundances spread from CV 2 to 4: rise in SD of their log", rise)
    study.above(
        f"{size} species: the distribution matters less: that rise less the widest gap",
        difference(rise, difference(by_name[-1], by_name[0])),
    )
    ax.set(
        xscale="log",
        xlabel="Population, with the rarest species at 1",
        ylabel="Share of species above it",
    )
    ax.legend(frameon=False, fontsize="x-small")


def _proxies(study: Study, rng: np.random.Generator) -> None:
    options: dict[str, Any] = {"exploitation_connectance": 0.05, "distribution": "normal"}
    runs = [
        ss.assembly.cooperation(richness=100, strength=0.1, records=2, seed=rng, **options)
        for _ in range(5)
    ]
    panels = study.figure("figure5", "Covariance", "Its pseudo-inverse")
    for index, name in enumerate(("covariance", "precision")):
        whole = [
            np.corrcoef(np.ravel(run.M + run.L), np.ravel(getattr(run, name)))[0, 1] for run in runs
        ]
        pairs = [run.proxies["correlation"][index] for run in runs]
        for where, values in (("with the diagonal", whole), ("between species", pairs)):
            claim = f"The {name} is a poor proxy of interactions: size of the correlation, {where}"
            study.below(claim, mean(np.abs(values)), 0.5)
        ss.plot.proxy(runs[0], name, panels[index])


def _small_networks(study: Study) -> None:
    ring, nested = np.roll(np.eye(7), 1, axis=0), np.tri(6)[::-1]
    blank = np.zeros_like(nested)
    networks = {
        "a ring": (ring, 7),
        "a chain": (np.eye(7, k=-1), 1),
        "a nested web": (np.block([[blank, nested], [nested.T, blank]]), 12),
    }
    panels = study.figure(
        "figure2",
        *(title for name in networks for title in (name.capitalize(), "Its dynamics")),
        columns=2,
    )
    for index, (name, (M, survivors)) in enumerate(networks.items()):
        run = ss.assembly.cooperation(
            M, start=np.arange(len(M)) + 1, duration=30 if survivors < 12 else 3
        )
        ss.plot.cascade(ss.prune(M), panels[2 * index])
        ss.plot.trajectories(run.trajectory, panels[2 * index + 1])
        study.equal(f"Survivors in {name}", (run.measures["survivors"], 0), survivors)

    for count, ax in zip(
        (2, 3), study.figure("figure4", "A ring with 2 exploitations", "With 3"), strict=True
    ):
        L = np.zeros((7, 7))
        L[[0, 2, 1][:count], [3, 5, 6][:count]] = 1
        run = ss.assembly.cooperation(ring, L - L.T, start=np.arange(7) + 1, duration=30)
        ss.plot.trajectories(run.trajectory, ax)
        study.equal(
            f"Survivors in a ring with {count} exploitations", (run.measures["survivors"], 0), 7
        )
        study.above(
            f"Its birth rates stay positive with {count}: the smallest",
            (run.smallest_birth_rate, 0),
        )


def _spectra(study: Study, rng: np.random.Generator) -> None:
    alone, mixed = study.figure(
        "figure3", "A. Exploitation alone, at equal abundances", "B. With cooperation"
    )
    rows = []
    for (index, size), replicate in itertools.product(enumerate(_SIZES), range(5)):
        run = ss.assembly.cooperation(
            richness=size, exploitation_connectance=0.5, seed=rng, **_UNIFORM
        )
        with warnings.catch_warnings(action="ignore", category=ss.InputWarning):
            pure = ss.assembly.cooperation(
                richness=size,
                cooperation_connectance=0,
                exploitation_connectance=1,
                seed=rng,
                **_UNIFORM,
            )
        values = pure.eigenvalues_at(np.ones(size))
        rows.append([size, run.eigenvalues[0].real, run.ellipse.leading, values[0].real])
        if replicate == 0:
            ss.plot.spectrum(run, mixed, series=index, label=f"S = {size}")
            ss.plot.spectrum(values, alone, series=index)
    mixed.legend(
        frameon=False,
        ncols=4,
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        fontsize="small",
        columnspacing=0.5,
    )
    table = pd.DataFrame(rows, columns=["size", "leading", "predicted", "pure"])
    study.below(
        "With cooperation, stability grows with S: slope of the leading eigenvalue",
        slope(table, "leading", "size"),
    )
    study.below(
        "The ellipse predicts it: mean relative error",
        mean((table["leading"] / table["predicted"] - 1).abs()),
        0.1,
    )
    study.above("Exploitation alone is unstable: leading eigenvalue", mean(table["pure"]))
    study.above(
        "Its instability grows with S: slope of the leading eigenvalue",
        slope(table, "pure", "size"),
    )


def _reversed_exploitation(study: Study, rng: np.random.Generator) -> None:
    intensities = (-100, -10, -1, 0)
    titles = (f"ε₂ = {intensity}".replace("-", "−") for intensity in intensities)
    panels = study.figure("figure9", *titles, columns=2)
    rows, seeds = [], rng.integers(2**32, size=5).tolist()
    cases = itertools.product(zip(intensities, panels, strict=True), enumerate(_SIZES), seeds)
    for (intensity, ax), (index, size), seed in cases:
        options = {"exploitation": intensity, "exploitation_connectance": 0.5, **_UNIFORM}
        with warnings.catch_warnings(action="ignore", category=ss.InputWarning):
            run = ss.assembly.cooperation(richness=size, seed=seed + size, **options)
        leading = run.eigenvalues[0].real if run.settled else np.nan
        rows.append([intensity, size, leading, run.ellipse.leading, not run.measures["valid"]])
        if seed == seeds[0] and run.settled:
            ss.plot.spectrum(run, ax, series=index, label=f"S = {size}")
    panels[0].legend(frameon=False, ncols=2, fontsize="small", loc="upper left")
    table = pd.DataFrame(rows, columns=["intensity", "size", "leading", "predicted", "void"])
    for intensity, runs in table.groupby("intensity"):
        claim = f"Stability grows with S at ε₂ = {intensity}: slope of the leading eigenvalue"
        study.below(claim.replace("-", "−"), slope(runs, "leading", "size"))
    extreme = table.query("intensity == -100 and size == 200")
    study.below(
        "At ε₂ = −100 and S = 200 the ellipse of ε₂ = 0 holds: mean relative error",
        mean((extreme["leading"] / extreme["predicted"] - 1).abs()),
        0.1,
    )
    study.remarks.append(
        f"Of Figure 9's {len(table)} networks, {table['void'].sum()} have a negative birth rate, "
        f"and {table['leading'].isna().sum()} have no stationary state."
    )
