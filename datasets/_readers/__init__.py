"""The public readers. ``docs/input.md`` shows every shape that they take."""

from structstab.datasets._readers.experiments import TABLE, headings_of, read_experiment, read_rates
from structstab.datasets._readers.matrices import read_one
