"""Tu et al. (2018): cooperation reconciles biodiversity with stability."""

import itertools
import warnings
from typing import Any

import numpy as np
import pandas as pd

import structstab as ss
from structstab.cli._papers import Study, difference, mean, slope

_DISTRIBUTIONS = {"normal": "-", "gamma": "--", "lognormal": ":"}
_VARIATION = 0.7
# Uniform from 0 to 1.
_UNIFORM: dict[str, Any] = {"strength": 0.5, "variation": 3**-0.5, "records": 2, "duration": 1}


def reproduce(study: Study) -> None:
    study.design = (
        "100 networks for each curve of Figure 1, as in the paper; 5 for each other case."
    )
    rng = np.random.default_rng(study.seed)
    _abundances(study, rng)
    _small_networks(study)
    _spectra(study, rng)
    options: dict[str, Any] = {
        "cooperation_connectance": 0.5,
        "exploitation_connectance": 0.05,
        "distribution": "normal",
    }
    runs = [
        ss.assembly.cooperation(richness=100, strength=0.1, records=2, seed=rng, **options)
        for _ in range(5)
    ]
    panels = study.figure("figure5", "Covariance", "Its pseudo-inverse")
    for index, name in enumerate(("covariance", "precision")):
        found = mean([abs(run.proxies["correlation"][index]) for run in runs])
        study.below(f"The {name} is a poor proxy of the interactions: |correlation|", found, 0.5)
        ss.plot.proxy(runs[0], name, panels[index])


def _irreducible(connectance: float, distribution: str, rng: np.random.Generator) -> Any:
    """M and L for nine species, drawn until M is connected. A seed fixes the links alone."""
    links = {"cooperation_connectance": connectance, "exploitation_connectance": connectance / 10}
    while True:
        options: dict[str, Any] = {**links, "seed": int(rng.integers(2**32))}
        M, _ = ss.datasets.cooperation_matrices(9, **options)
        if np.linalg.matrix_power(np.eye(9) + (M > 0), 8).all():
            return ss.datasets.cooperation_matrices(
                9, distribution=distribution, variation=_VARIATION, **options
            )


def _abundances(study: Study, rng: np.random.Generator) -> None:
    (ax,) = study.figure("figure1", "Cumulative abundance, 9 species")
    sizes, spreads = np.logspace(0, 3.5, 80), {}
    for index, cv in enumerate((2, 3, 4)):
        # Zeros count in the paper's CV, so the connectance sets it.
        connectance = 1.1 * (1 + _VARIATION**2) / (1 + cv**2)
        for name, style in _DISTRIBUTIONS.items():
            networks = (_irreducible(connectance, name, rng) for _ in range(100))
            with warnings.catch_warnings(action="ignore", category=ss.InputWarning):
                runs = [ss.assembly.cooperation(*pair, records=2) for pair in networks]
            shares = np.array(
                [run.abundances for run in runs if run.measures["valid"] and run.abundances.all()]
            )
            populations = shares / shares.min(axis=1, keepdims=True)
            ax.plot(
                sizes,
                (populations.ravel() > sizes[:, None]).mean(axis=1),
                style,
                color=f"C{index}",
                label=f"CV {cv}, {name}",
            )
            spreads[cv, name] = np.log(shares).std(axis=1)
        gaps = [
            difference(mean(spreads[cv, a]), mean(spreads[cv, b]))
            for a, b in itertools.combinations(_DISTRIBUTIONS, 2)
        ]
        study.equal(
            f"CV {cv}: strengths' distribution does not matter: largest gap in SD of log abundance",
            max(gaps, key=lambda gap: abs(gap[0])),
            0,
        )
    low, high = (
        mean(np.concatenate([spreads[cv, name] for name in _DISTRIBUTIONS])) for cv in (2, 4)
    )
    study.above(
        "Abundances spread with the CV: rise in SD of log abundance from 2 to 4",
        difference(high, low),
    )
    ax.set(
        xscale="log",
        xlabel="Population, with the rarest species at 1",
        ylabel="Share of species above it",
    )
    ax.legend(frameon=False, fontsize="x-small")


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
    for (index, size), replicate in itertools.product(enumerate((50, 100, 150, 200)), range(5)):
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
