"""What a model declares about itself. Its command, sweeps and loading all follow from this."""

import importlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from structstab.assembly._schema.fields import Parameters


@dataclass(frozen=True)
class Input:
    """Data of the user's own: the keyword of the function, and the option that takes its file."""

    argument: str
    option: str
    kind: Literal["matrix", "web", "food web", "network", "environments"]
    help: str
    fitted: bool = False  # Whether a table of fits may stand for the matrix.


OWN_POOL = (
    Input("pool", "pool", "matrix", "Your pool: an interaction matrix, or fits.", fitted=True),
    Input("web", "web", "web", "A web whose herbivores are the pool."),
    Input("growth_rate", "growth", "environments", "The growth rate of each species of your pool."),
)


@dataclass(frozen=True, kw_only=True)
class Model:
    """The model in the folder "x" is run by the function `x`, and gives an `XRun`.

    Attributes
    ----------
    package
        The folder's import name. Its module ``figures`` has ``of_run`` and, if runs can be ranked,
        ``of_ranks``: the figures to save, by name.
    summary
        The help of its command.
    examples, usual
        For that help: the command's options for each purpose, and the parameters to list first.
    exports
        The public names in each of its modules, which load on first use.
    tables
        Every table that its command may save.
    facts
        The type of each fact that a saved run must have.
    telling_table
        A table that tells two runs apart, if their measures do not.
    ranking
        The options of ``rank`` beyond the common ones; None if runs cannot be ranked.
    figure_options
        Whole numbers that ``of_run`` takes, each with its default and its help.
    triangle_measures, selection_among
        What a sweep over the shares of interactions draws, as heat maps and as arrows.
    """

    package: str
    summary: str
    examples: Mapping[str, Mapping[str, object]] = field(
        default_factory=lambda: {"Run it with its defaults": {"seed": 1, "out": "run"}}
    )
    usual: str = ""
    parameters: type[Parameters]
    exports: Mapping[str, str]
    tables: str
    facts: Mapping[str, Any] = field(default_factory=dict)
    telling_table: str | None = None
    inputs: tuple[Input, ...] = ()
    ranking: tuple[str, ...] | None = None
    ranks_by_default: bool = False
    figure_options: Mapping[str, tuple[int, str]] = field(default_factory=dict)
    triangle_measures: tuple[str, ...] = ()
    selection_among: str | None = None

    @property
    def name(self) -> str:
        return self.package.rpartition(".")[2]

    @property
    def function(self) -> Any:
        return self._export(self.name)

    @property
    def run_class(self) -> Any:
        return self._export(f"{self.name.title()}Run")

    @property
    def figures(self) -> Any:
        return importlib.import_module(f"{self.package}.figures")

    def _export(self, name: str) -> Any:
        module = next(module for module, names in self.exports.items() if name in names.split())
        return getattr(importlib.import_module(f"{self.package}.{module}"), name)
