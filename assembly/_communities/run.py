"""What runs of the two saturating models share: ω, ranks and the stress test."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np

from structstab._compute import Floats, Indices, Seed
from structstab._core import InputError, Origin, Progress, one_of, option, whole_number
from structstab._omega import Omega, omega
from structstab._results import analysis
from structstab._shuffles import with_entries
from structstab._what_if import spreads_in
from structstab.assembly._communities.pools import FinitePool, Pool, Settings
from structstab.assembly._communities.stress import Stress, Subject, stressed
from structstab.assembly._dynamics import (
    POINTS,
    Community,
    community_of,
    linear_entries,
    linearise_each,
    paces_of,
    settle,
    system_of,
)
from structstab.assembly._runs import Ranker, Row, Run, RunRanking

Nulls = str | Sequence[str]


class Case(NamedTuple):
    """The survivors at one equilibrium, and the columns that say which it is."""

    labels: dict[str, int]
    members: Indices
    x: Floats
    set_aside: tuple[Any, ...] = ()


class SaturatingRun(Run[Settings]):
    """A run with the dynamics of Qian and Akçay (2020)."""

    _NULLS: ClassVar[tuple[str, ...]]

    @property
    def _pool(self) -> Pool:
        raise NotImplementedError

    def _cases(self, every: int | None) -> list[Case]:
        """Every `every`-th community that has species; with None, the last."""
        raise NotImplementedError

    def _standing(self, equilibrium: int | None) -> Case:
        """The community whose matrix stands for the run."""
        raise NotImplementedError

    def _candidates(self, null: str) -> Indices | None:
        """The species that a null draws from; None for the endless pool."""
        raise NotImplementedError

    def _rank_row(self, ranker: Ranker, case: Case, rows: dict[str, Row]) -> list[Row]:
        """The model's own columns around those of each null."""
        raise NotImplementedError

    def _stream(self, case: Case, null: str) -> tuple[object, ...]:
        shared = null == "pool" and self._shares_draws
        return (len(case.members), "species") if shared else (*case.labels.values(), null)

    @property
    def _shares_draws(self) -> bool:
        """From the endless pool, communities of one size all draw the same alternatives."""
        return self._candidates("pool") is None

    @property
    def _supplied(self) -> list[str]:
        return list(self._facts.get("inputs", ()))

    @property
    def _is_linear(self) -> bool:
        return bool(self._supplied) and isinstance(self._pool, FinitePool) and self._pool.is_linear

    def _in_later_formats(self) -> dict[str, object]:
        """The oldest format in which no release would misread the run.

        Version 1 knows only generated species, and in version 2 all benefits saturate.
        """
        if "names" not in self._facts:
            return {}
        if self.parameters._saturation_given or not (self._arrays["effects"] > 0).any():
            return {"format_version": 2}
        stated = vars(self.parameters) | {"half_saturation": None}
        return {"format_version": 3, "parameters": stated}

    def _community(self, species: Indices, x: Floats) -> Community:
        pool = self._pool
        effects = pool.effects_among(species[None])[0]
        return community_of(pool.labels(species), x, effects, pool.constants)

    @classmethod
    def _nulls(cls, null: Nulls) -> list[str]:
        names = null.split(",") if isinstance(null, str) else null
        if not isinstance(names, Sequence) or not names:
            raise InputError(f"null must be a name or a list of names, not {null!r}.")
        chosen: list[str] = []
        for name in (str(name).strip() for name in names):
            both = name == "both" and "established" in cls._NULLS
            one_of("null", "pool" if both else name, cls._NULLS)
            chosen += ["pool", "established"] if both else [name]
        return list(dict.fromkeys(chosen))

    def _point(self, at: str, x: Floats) -> Floats:
        """Where a community and its alternatives are all linearised.

        Mutualists live far above K, where their benefits have saturated. At K the same benefits run
        away, so that the sturdiest communities can have the lowest ω.
        """
        return np.full(len(x), x.mean() if at == "mean" else self.parameters.carrying_capacity)

    def _matrix(self, case: Case, point: Floats) -> Floats:
        effects = self._pool.effects_among(case.members[None])
        return np.asarray(linearise_each(effects, point, self._pool.constants)[0])

    def _effects_under(self, case: Case, null: str) -> Callable[[Indices], Floats]:
        if null != "shuffled":
            return self._pool.effects_among
        own = self._pool.effects_among(case.members[None])[0]
        # Generated species share one self-regulation, which is not on the diagonal.
        crowding = np.where(own.diagonal() < 0, -own.diagonal(), 1.0)

        def units(effects: Floats) -> Floats:
            return np.where(linear_entries(effects, self._pool.constants), crowding, 1.0)

        def shuffled(seed: int) -> Floats:
            dealt = with_entries(own / units(own), np.random.default_rng(seed), keep_pairs=True)
            return np.asarray(dealt * units(dealt))

        # Sets from the endless pool are random numbers, which serve here as seeds.
        return lambda sets: np.array([shuffled(row.min()) for row in sets]).reshape(-1, *own.shape)

    def _placed(self, ranker: Ranker, case: Case, null: str, point: Floats) -> Any:
        effects, constants = self._effects_under(case, null), self._pool.constants
        return ranker.placed(
            self._matrix(case, point),
            None if null == "shuffled" else self._candidates(null),
            lambda sets: linearise_each(effects(sets), point, constants),
            *self._stream(case, null),
        )

    def omega(self, equilibrium: int | None = None, **options: Any) -> Omega:
        """ω of `interaction_matrix`. Its description and tables add the ω that `rank` compares.

        The options are those of `structstab.omega`.
        """
        result = super().omega(equilibrium, **options)
        case = self._standing(equilibrium)
        matrix = self._matrix(case, self._point("mean", case.x))
        options["seed"] = result.seed
        ranked = omega(matrix, **options)
        facts = {"omega_mean": ranked.value, "omega_mean_se": ranked.std_error}
        result._made_from(result._origin | Origin(notes=ranked.notes, record={"ranked": facts}))
        return result

    @analysis
    def rank(
        self,
        *,
        samples: int = 1000,
        every: int = 1,
        null: Nulls = "pool",
        at: str = "mean",
        seed: Seed = None,
        jobs: int | None = None,
        tolerance: float = 1e-4,
        progress: Progress | None = None,
        scheduler: Any = None,
    ) -> RunRanking:
        """Rank the survivors at every `every`-th equilibrium against alternatives of their size.

        Parameters
        ----------
        null
            "pool": any species, or for an island those of the mainland. "established": those that
            were ever present in a sequential run. "shuffled": the community's own pairs of effects,
            dealt to other pairs of its species. A list gives a row for each, and "both" is the
            first two.
        at
            Alternatives have no equilibrium of their own, so all are linearised with every species
            at one abundance: the community's "mean", or the carrying "capacity".
        samples, seed, jobs, tolerance, progress, scheduler
            As in `structstab.rank_survey`.

        Returns
        -------
        RunRanking
            `omega` is the value that was ranked. In a sequential run, `omega_equilibrium` and
            `leading_eigenvalue` are for the realised equilibrium.
        """
        nulls, ranker = self._nulls(null), Ranker(samples, seed, tolerance)
        one_of("at", at, POINTS)
        if at == "capacity" and self._supplied:
            raise InputError(option("at", at) + " needs one carrying capacity for all species.")

        def rank_one(case: Case) -> list[Row]:
            point = self._point(at, case.x)
            placed = {name: self._placed(ranker, case, name, point)[1] for name in nulls}
            rows = {name: ranker.columns(len(point), own) for name, own in placed.items()}
            return self._rank_row(ranker, case, rows)

        tasks = [(case,) for case in self._cases(whole_number("every", every, minimum=1))]
        sizes = [len(case.members) for (case,) in tasks]
        return ranker.ranking(self, ranker.table(rank_one, tasks, jobs, progress, scheduler, sizes))

    def _without_doomed(self, case: Case) -> Case:
        """Without the species that would die out in the community's own environment."""
        p, pool = self.parameters, self._pool
        while len(case.members):
            growth, x = pool.growth_of(case.members), case.x.copy()
            system = system_of(pool.effects_among(case.members[None])[0], pool.constants, growth)
            settle(system, x, paces_of(growth), p.time_limit, p.extinction_threshold)
            if x.all():
                break
            doomed = (*case.set_aside, *pool.labels(case.members[x == 0]).tolist())
            case = Case(case.labels, case.members[x > 0], x[x > 0], doomed)
        return case

    @analysis
    def stress(
        self,
        *,
        spread: float | Sequence[float] = 0.5,
        environments: int = 100,
        every: int | None = None,
        null: Nulls | None = None,
        samples: int = 100,
        seed: Seed = None,
        jobs: int | None = None,
        progress: Progress | None = None,
    ) -> Stress:
        """Change the growth rates, run the model's own dynamics, and count who persists.

        Parameters
        ----------
        spread
            Each growth rate is multiplied by 1 + spread × z, with z standard normal. Several
            spreads give a curve.
        environments
            How many sets of z to draw.
        every
            Test every `every`-th equilibrium. By default only the last is tested, on each island.
        null, samples
            Also test this many alternatives in the same environments, drawn as `rank` does. They
            start with every species at the community's mean abundance.
        seed, jobs, progress
            As in `structstab.rank_survey`.

        Returns
        -------
        Stress
            A species that dies out even with no change was already on its way out. It is set
            aside, and the rest are tested.

        Examples
        --------
        >>> import structstab as ss
        >>> run = ss.assembly.sequential(max_equilibria=10, seed=1)
        >>> calm, harsh = run.stress(spread=[0, 1], seed=1).table["persistence"]
        >>> calm, harsh < 0.9
        (1.0, True)
        """
        spreads, nulls = spreads_in(spread), [] if null is None else self._nulls(null)
        environments = whole_number("environments", environments, minimum=2, maximum=100_000)
        ranker, pool = Ranker(samples, seed, 1e-4), self._pool
        cases = self._cases(None if every is None else whole_number("every", every, minimum=1))
        cases = [own for case in cases if len((own := self._without_doomed(case)).members)]
        if not cases:
            raise InputError("There is nothing to test: no community with any species formed.")

        def subjects(case: Case) -> tuple[Subject, dict[str, tuple[Any, list[Subject]]]]:
            """The community, and for each null its place by ω and its alternatives."""
            point = self._point("mean", case.x)
            own = Subject(pool.effects_among, case.members, case.members, case.x)
            others = {}
            for name in nulls:
                sets, placed = self._placed(ranker, case, name, point)
                base = dataclasses.replace(
                    own, effects=self._effects_under(case, name), start=point, kind="an alternative"
                )
                others[name] = (
                    placed,
                    [
                        dataclasses.replace(
                            base, key=row, species=case.members if name == "shuffled" else row
                        )
                        for row in np.sort(sets)
                    ],
                )
            return own, others

        def headings(case: Case) -> Row:
            matrix = self._matrix(case, self._point("mean", case.x))
            return ranker.omega("omega", matrix, *case.labels.values())

        return stressed(
            self, cases, subjects, headings, spreads, environments, ranker, jobs, progress
        )
