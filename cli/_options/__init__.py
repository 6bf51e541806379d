"""Options that commands share, and how a function becomes a command."""

from structstab.cli._options import inputs, ranking
from structstab.cli._options.fits import FitOptions, ModelOption, ModelOptions, RatesOption
from structstab.cli._options.help_page import Help, PagedCommand, PagedGroup, with_help
from structstab.cli._options.inputs import (
    FileOptions,
    MatrixOptions,
    MutualismOptions,
    ShapeOptions,
)
from structstab.cli._options.output import (
    Figures,
    FiguresOption,
    Format,
    JobsOption,
    Output,
    SamplesOption,
    SchedulerOption,
    SeedOption,
    given,
    option,
)
from structstab.cli._options.registering import add_command, typed
