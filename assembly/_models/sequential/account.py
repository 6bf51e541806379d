"""Sequential assembly in words, for its report."""

from structstab._results import counted
from structstab.assembly._models.sequential.run import SequentialRun

SHOWN = "selection"
CAPTIONS = {
    "richness.png": "The number of species at each equilibrium, counted as the invader arrives.",
    "persistence.png": "How long species lasted. Those alive at the end count up to the end.",
    "invasion.png": "Abundances on the way from one invasion to the next equilibrium.",
    "omega.png": "The ω of the survivors (line), and the range of 95% of the alternatives (band).",
    "history.csv": "Each equilibrium",
    "species.csv": "Each species that was ever present",
    "summary.csv": "The whole run, the transient and the steady state",
    "selection.csv": "Shares of link types in the pool, the community, invaders and the extinct",
}
_LIMITS = {
    "max_richness": "at the limit on richness (max_richness)",
    "max_equilibria": "at the limit on equilibria (max_equilibria)",
    "max_time": "at the limit on time (max_time)",
    "max_failed_invasions": "after too many failed invasions in a row (max_failed_invasions)",
}


def finding(run: SequentialRun) -> list[str]:
    history, whole = run.history, run.measures
    stop = f"The run stopped {_LIMITS.get(run.stop_reason, 'early')}"
    if recurring := run._recurring:
        sizes = sorted({len(community) for community in recurring})
        held = f"{sizes[0]:,}" + f" to {sizes[-1]:,}" * (len(sizes) > 1)
        lead = (
            f"Assembly went round in a cycle, with {held} species at a time: invaders kept "
            f"replacing residents, and {len(recurring):,} communities recurred in "
            f"{len(history):,} equilibria."
        )
    elif run.stop_reason == "steady_state":
        window = min(run.parameters.steady_window, len(history))
        lead = (
            f"Richness reached a steady state, and averaged {run.steady_richness:.1f} species over "
            f"the last {window:,} of {len(history):,} equilibria. That counts each invader as it "
            f"arrives; {history['survivors'].tail(window).mean():.1f} survived."
        )
    elif run.stop_reason == "uninvadable":
        held, size = history["survivors"].iloc[-1], len(run._arrays["growth"])
        lead = (
            f"After {counted(len(history) - 1, 'invasion')}, the community held {held:,} of the "
            f"pool's {size:,} species{', and no other could invade' * bool(held < size)}."
        )
    else:
        steady = "during its steady state" if run.steady_from else "before a steady state was found"
        lead = (
            f"The community held {history['survivors'].iloc[-1]:,} species at equilibrium "
            f"{len(history) - 1:,}, from {run.parameters.initial_richness:,} at the start. "
            f"{stop}, {steady}."
        )
    sentences = [lead]
    if len(history) > 1:
        sentences.append(
            f"{run.invasion_probability:.1%} of attempts to invade succeeded, and "
            f"{run.extinction_probability:.1%} of the "
            f"{'arrivals' if run._supplied else 'species that were ever present'} died out."
        )
    pooled = run.selection["mutualism"].iloc[0]
    if whole["community_mutualism"] >= 0 and (
        pooled > 0 or not run._supplied
    ):  # NaN without links.
        sentences.append(
            f"Mutualism made up {whole['community_mutualism']:.1%} of the community's links"
            f"{' in the steady state' * bool(history['steady'].any())}, and "
            f"{pooled:.1%} of the pool's."
        )
    if restless := history["oscillating"].sum():
        sentences.append(f"Populations had not come to rest at {restless:,} of the equilibria.")
    return sentences


def method(run: SequentialRun) -> str:
    pool = "our pool" if run._supplied else "an endless pool"
    end = ", unless no absent species could invade" * bool(run._supplied)
    dynamics = (
        "Lotka–Volterra dynamics, dN/dt = N (r − A N)"
        if run._is_linear
        else "linear competition and saturating mutualism and exploitation"
    )
    return (
        "We simulated the sequential assembly model of Qian and Akçay (2020). Species from "
        f"{pool} arrived one at a time, and invaded if they could grow while rare. The "
        f"community was then integrated to equilibrium, with {dynamics}, and extinct species "
        "were removed. An augmented Dickey–Fuller "
        f"test on richness was the criterion for a steady state{end}. The run ended at equilibrium "
        f"{len(run.history) - 1:,}."
    )
