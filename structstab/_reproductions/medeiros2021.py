"""Medeiros et al. (2021): realised communities are among the most likely to persist."""

import itertools
import math
import warnings
from typing import Any, cast

import numpy as np
from scipy.integrate import solve_ivp

import structstab as ss
from structstab._reproductions.study import Study, mean

# For each ρ: pool ω and s/S as mean and SD, and the share above the median.
_THEORY = {
    0.025: ((0.641, 0.045), (0.784, 0.068), 0.991),
    0.05: ((0.422, 0.069), (0.655, 0.073), 0.988),
    0.1: ((0.162, 0.065), (0.488, 0.075), 0.973),
}
# For each stage: communities above the median, and the means of pool ω and s/S.
_FIELD = {"initial": (25, 0.637, 0.750), "middle": (27, 0.625, 0.704), "late": (27, 0.615, 0.653)}
# The error of a figure that is printed to three decimals.
_ROUNDING = 0.001 / math.sqrt(12)


def reproduce(study: Study) -> None:
    study.design = (
        "The paper's own design: for each ρ, 500 pools, and 10 pools × 100 environments × 500 "
        "alternatives; 88 webs × 1,000 alternatives."
    )
    _illustration(study)
    _theory(study)
    try:
        with warnings.catch_warnings(action="ignore", category=ss.InputWarning):
            survey = (
                ss.datasets.read_survey(study.data, names="{plot}_{stage}_{year}")
                if study.data
                else ss.datasets.chamela()
            )
    except ss.FileError as error:
        if study.data:
            raise
        study.lacks_data(f"The empirical half is left out. {error}")
    else:
        _field(study, survey)


def _illustration(study: Study) -> None:
    pool = [[1, 0.4, 0.3], [0.5, 1, 0.6], [0.05, 0.5, 1]]
    regions, counts, pairs = study.figure(
        "figure1", "B. Compositions", "C. Richness", "D. The three pairs"
    )
    ss.plot.domain(pool, regions)
    ss.plot.realised_richness(
        ss.assembly.competition(pool, environments=2000, seed=study.seed), counts
    )
    sets = [(0, 1), (0, 2), (1, 2)]
    values = [ss.rank(pool, pair, seed=study.seed).omega for pair in sets]
    pairs.bar([f"{a}, {b}" for a, b in sets], values)
    pairs.axhline(np.median(values), color="grey", linestyle="--")
    pairs.set(xlabel="Species", ylabel="ω")


def _theory(study: Study) -> None:
    matrix, boxes, scatter = study.figure(
        "figure2", "A. A pool with ρ = 0.1", "B. ω of pools", "C. Realised communities"
    )
    rng, omegas = np.random.default_rng(study.seed), []
    for index, (rho, (pool_omega, ratio, above)) in enumerate(_THEORY.items()):
        pools = [ss.datasets.niche_pool(mean_competition=rho, seed=rng) for _ in range(500)]
        omegas.append(ss.omega_stack(pools, seed=rng).values)
        run = ss.assembly.competition(mean_competition=rho, pools=10, seed=rng)
        ranking = run.rank(samples=500, seed=rng, jobs=study.jobs, scheduler=study.scheduler)
        table = ranking.table.dropna(subset="percentile")
        shares = (table["percentile"] > 0.5).groupby(table["pool"]).mean()
        ratios = mean(run.communities.groupby("pool")["richness_ratio"].mean())
        study.equal(
            f"ρ = {rho}: mean ω of pools",
            mean(omegas[-1]),
            pool_omega[0],
            pool_omega[1] / math.sqrt(500),
        )
        # The published mean rests on ten pools too, so it is as uncertain as ours.
        study.equal(f"ρ = {rho}: mean s/S", ratios, ratio[0], ratios[1])
        study.equal(
            f"ρ = {rho}: share above the median",
            mean(shares),
            above,
            math.sqrt(above * (1 - above) / 1000),
        )
        ss.plot.realised_percentiles(ranking, scatter, series=index, label=f"ρ = {rho}")
    ss.plot.matrix(run.pool(), matrix)
    boxes.boxplot(omegas, tick_labels=list(map(str, _THEORY)), medianprops={"color": "black"})
    boxes.set(xlabel="Mean competition, ρ", ylabel="ω of the pool")
    scatter.legend(frameon=False, loc="lower right", markerscale=2)


def _field(study: Study, survey: ss.Survey) -> None:
    study.readings += survey.readings
    if set(survey.fields["stage"]) != set(_FIELD):
        raise ss.InputError(
            f"{study.data} is not the Chamela survey, whose stages are {list(_FIELD)}."
        )
    design: dict[str, Any] = {"pool_by": "stage,year", "group_by": "stage", "order": list(_FIELD)}
    design |= {"seed": study.seed, "jobs": study.jobs}
    ranking = ss.rank_survey(survey, scheduler=study.scheduler, **design)
    for stage, (above, pool_omega, ratio) in _FIELD.items():
        rows, test = (
            ranking.table[ranking.table["stage"] == stage],
            ranking.tests.set_index("stage").loc[stage],
        )
        # Only communities near the median can change sides when the null is drawn again.
        scores = ((rows["percentile"] - 0.5).abs() / rows["percentile_se"]).dropna()
        flips = np.array([math.erfc(score / math.sqrt(2)) / 2 for score in scores])
        error = round(math.sqrt(flips @ (1 - flips)), 2)
        study.equal(
            f"{stage} stage: communities above the median", (test["above_median"], error), above
        )
        study.below(f"{stage} stage: binomial p", (test["p_value"], 0), 0.001)
        omega_error = float(np.linalg.norm(rows["omega_pool_se"])) / len(rows)
        study.equal(
            f"{stage} stage: mean ω of pools",
            (test["omega_pool_mean"], omega_error),
            pool_omega,
            _ROUNDING,
        )
        study.equal(f"{stage} stage: mean s/S", (test["richness_ratio_mean"], 0), ratio, _ROUNDING)
    anova = ranking.anova.set_index("measure")
    study.above(
        "ω of pools does not differ by stage: ANOVA p", (anova["p_value"]["omega_pool"], 0), 0.05
    )
    study.equal(
        "s/S differs by stage: ANOVA F", (anova["F"]["richness_ratio"], 0), 5.722, _ROUNDING
    )

    # The paper tries other pools and scalings, but not links.
    others = cast(Any, ranking.sensitivity).iloc[1:]
    for row in others[~others["choice"].str.contains("links")].itertuples():
        share = row.above_median / row.communities
        error = math.sqrt(share * (1 - share) / row.communities)
        study.above(f"Most are above the median {row.choice}: share", (share, error), 0.5)
    _next_year(study, survey)

    twinned = ss.twin_test(survey, site="plot", **design)
    study.remarks.append(
        "The paper's ranking compares with uniform draws from the pool. It does not use twins, "
        "which here swap herbivores between the visits to one plot. "
        + twinned.to_dict()["conclusion"]
    )

    matrix, boxes, scatter, twins = study.figure(
        "figure3",
        "A. Plot 7 (the paper's 5), 2011",
        "B. ω of pools",
        "C. Observed communities",
        "The twin test (not in the paper)",
        columns=2,
    )
    ss.plot.twins(twinned, twins)
    ss.plot.matrix(
        ss.competition_matrix(survey.webs.get("7_middle_2011", next(iter(survey.webs.values())))),
        matrix,
    )
    ss.plot.pool_omega(ranking, boxes)
    ss.plot.percentiles(ranking, scatter)


def _next_year(study: Study, survey: ss.Survey) -> None:
    """Appendix A4, as the authors' program does it: who is still at a plot on the next visit."""
    skills = []
    for _, visits in survey.fields.sort_values("year").groupby("plot"):
        for now, then in itertools.pairwise(survey.webs[name] for name in visits.index):
            links, stays = (now > 0).sum().to_numpy(), now.columns.isin(then.columns)
            if stays.any() and not stays.all():
                predictions = _abundances(ss.competition_matrix(now), links) > 0.02, links > 1
                skills.append([own[stays].mean() - own[~stays].mean() for own in predictions])
    model, rule = np.transpose(skills)
    study.above("The model predicts who stays: true less false positive rate", mean(model))
    study.remarks.append(
        f"The model's prediction of who stays beats chance for {(model > 0).sum()} of "
        f"{len(model)} pairs of visits, by {model.mean():.2f} on average. The plain rule that a "
        f"herbivore stays if it ate more than one plant does for {(rule > 0).sum()}, by "
        f"{rule.mean():.2f}."
    )


def _abundances(matrix: Any, links: Any) -> Any:
    """At t = 100, from 1, with r = 1 and each herbivore's share of the links as its K."""
    A, K = matrix.to_numpy(), links / links.sum()
    path = solve_ivp(
        lambda _, y: 1 - A @ np.exp(y) / K, (0, 100), np.zeros(len(K)), "LSODA", rtol=1e-6
    )
    return np.exp(path.y[:, -1])
