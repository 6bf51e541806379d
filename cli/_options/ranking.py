"""The options for ranking, which ``rank`` and ``assemble`` draw on."""

import enum
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import structstab as ss
from structstab._core import InputError, one_of, refuse_unused
from structstab.cli._options.inputs import Scaling, ScalingOption, ShapeOptions, mutualism_option
from structstab.cli._options.output import JobsOption, SchedulerOption, SeedOption, given, option


class Links(enum.StrEnum):
    local = "local"
    pool = "pool"


def _survey_option(text: str, metavar: str | None, *names: str) -> Any:
    return option(text, *names, panel="Surveys", metavar=metavar)


@dataclass(frozen=True)
class FieldOptions:
    names: Annotated[
        str | None, _survey_option('Fields from file names: "{plot}_{stage}_{year}".', "PATTERN")
    ] = None
    by: Annotated[
        str | None, _survey_option("The columns that split one table into webs.", "COLUMNS")
    ] = None
    metadata: Annotated[
        Path | None, _survey_option("A table of fields, with a row for each site or file.", "FILE")
    ] = None
    set: Annotated[
        list[str] | None, _survey_option("A field for every web, such as year=2016.", "FIELD=VALUE")
    ] = None

    def constants(self) -> dict[str, str] | None:
        constants: dict[str, str] = {}
        for setting in self.set or ():
            several = setting.count("=") > 1 and "," in setting
            for pair in setting.split(",") if several else [setting]:
                name, _, value = (part.strip() for part in pair.partition("="))
                if not name or not value:
                    raise InputError(
                        f"--set needs a field and its value, as in year=2016, not {pair!r}."
                    )
                if constants.setdefault(name, value) != value:
                    raise InputError(f"--set gives {name!r} two values.")
        return constants or None


@dataclass(frozen=True)
class PoolOptions:
    pool_by: Annotated[
        str | None, _survey_option("Webs that share these fields form a pool.", "FIELDS")
    ] = None
    group_by: Annotated[
        str | None, _survey_option("Test the communities in these groups.", "FIELDS")
    ] = None
    order: Annotated[
        str | None, _survey_option("The order of the groups: initial,middle,late.", "VALUES")
    ] = None
    pool_web: Annotated[
        Path | None, _survey_option("A regional web, as the pool of every web.", "FILE")
    ] = None
    no_sensitivity: Annotated[
        bool,
        _survey_option("With --out, skip the ranks under other options.", None, "--no-sensitivity"),
    ] = False


def _twin_option(text: str, metavar: str) -> Any:
    return option(text, panel="The twin test, of selection against chance", metavar=metavar)


class Swaps(enum.StrEnum):
    auto = "auto"
    within = "within"
    between = "between"


@dataclass(frozen=True)
class TwinOptions:
    site: Annotated[
        str | None,
        _twin_option("What visits to one place share; by default a field plot or site.", "FIELD"),
    ] = None
    twins: Annotated[
        int | None, _twin_option("Twins to make: 199 by default, or 0 for no test.", "N")
    ] = None
    swaps: Annotated[
        Swaps | None,
        _twin_option(
            "Within sites, the default with repeat visits; or between them.", "auto|within|between"
        ),
    ] = None


def _census_option(text: str, metavar: str | None, *names: str) -> Any:
    return option(text, *names, panel="A census of plants", metavar=metavar)


@dataclass(frozen=True)
class CensusOptions:
    plants: Annotated[
        Path | None, _census_option("The plants of each plot, as a long or a wide table.", "FILE")
    ] = None
    plants_by: Annotated[
        str | None, _census_option("Its fields, such as PlotID or plot=PlotID.", "COLUMNS")
    ] = None
    plants_column: Annotated[str | None, _census_option("Its plants.", "COLUMN")] = None
    plants_weight: Annotated[str | None, _census_option("Their amounts.", "COLUMN")] = None
    plants_transpose: Annotated[
        bool, _census_option("It has a column for each plot.", None, "--plants-transpose")
    ] = False
    plants_ignore: Annotated[str | None, _census_option("Its --ignore.", "COLUMNS")] = None
    plants_where: Annotated[list[str] | None, _census_option("Its --where.", "RULE")] = None
    plants_sheet: Annotated[str | None, _census_option("Its --sheet.", "NAMES")] = None
    plants_delimiter: Annotated[str | None, _census_option("Its --delimiter.", "MARK")] = None
    plants_decimal: Annotated[str | None, _census_option("Its --decimal.", "MARK")] = None
    plants_encoding: Annotated[str | None, _census_option("Its --encoding.", "NAME")] = None
    plants_skip: Annotated[int | None, _census_option("Its --skip.", "N")] = None

    def __post_init__(self) -> None:
        if self.plants is None:
            refuse_unused("needs --plants FILE", **given(self))

    def read(self, shape: ShapeOptions) -> Any:
        """The census, if there is one. Names and counts are treated as those of the survey."""
        own = {name.removeprefix("plants_"): value for name, value in given(self).items()}
        shared = given(
            blank_names=shape.blank_names,
            unknown_counts=shape.unknown_counts,
            synonyms=shape.synonyms,
        )
        return ss.datasets.read_census(own.pop("plants"), **own, **shared) if own else None


@dataclass(frozen=True)
class RankOptions:
    samples: Annotated[int, option("Alternatives to draw for each community.", metavar="N")] = 1000
    links: Annotated[
        Links, option("Score a community on its own links, as the paper does, or on its pool's.")
    ] = Links.local
    scaling: ScalingOption = Scaling.column_sum
    tolerance: Annotated[
        float | None,
        option("Each ω's standard error: 1e-5, or 1e-4 in sequential and island runs."),
    ] = None
    seed: SeedOption = None
    jobs: JobsOption = None
    scheduler: SchedulerOption = None


RUN_NULLS = ("pool", "established", "shuffled", "both")
EveryOption = Annotated[
    int | None,
    option("Rank every n-th equilibrium of a run; all by default.", panel="Ranking", metavar="N"),
]


NullOption = Annotated[
    str | None,
    option(
        "pool (the default); established, the species ever present; shuffled, the community's own "
        "effects; or several, with commas between.",
        panel="Ranking",
        metavar="NULLS",
    ),
]


class Point(enum.StrEnum):
    mean = "mean"
    capacity = "capacity"


AtOption = Annotated[
    Point | None,
    option(
        "Linearise a run at each community's mean abundance (the default), or at K.",
        panel="Ranking",
    ),
]


def is_for_runs(null: str) -> bool:
    """Whether a null of ``rank`` is for saved runs, and not a rearrangement of a web or matrix."""
    names = [name.strip() for name in null.split(",")]
    for name in names:
        one_of(
            "--null",
            name,
            RUN_NULLS if len(names) > 1 else ("degrees", "links", "entries", *RUN_NULLS),
        )
    return names[0] in RUN_NULLS


class Keep(enum.StrEnum):
    share = "share"
    gamma = "gamma"


@dataclass(frozen=True)
class NullOptions:
    null: Annotated[
        str | None,
        option(
            "degrees or links: rearrange each web, and keep those. entries: shuffle --matrix. "
            "For a saved run: pool (the default), established or shuffled, or several.",
            panel="Ranking",
            metavar="NULL",
        ),
    ] = None
    keep_pairs: Annotated[
        bool,
        option(
            "With --null entries, a pair's two effects move together.",
            "--keep-pairs",
            panel="Ranking",
        ),
    ] = False
    keep: Annotated[
        Keep | None,
        mutualism_option(
            "What rearrangements keep: the share of the critical strength (the default), or γ₀."
        ),
    ] = None
