"""The figure of the twin test."""

import numpy as np
from matplotlib.axes import Axes

from structstab._core import InputError
from structstab._figures import GREY, axes, colour, legend_below, literal, marked
from structstab._selection.result import TwinTest


def twins(test: TwinTest, ax: Axes | None = None) -> Axes:
    """The mean percentile of the survey and of each group, against the range of its twins'.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import structstab as ss
    >>> ax = ss.plot.twins(ss.twin_test(ss.datasets.example_survey(), twins=19))
    """
    if test.advice:
        raise InputError(f"There is no twin test to draw. {test.advice}")
    ax, rows = axes(ax), test._with_survey()
    places = np.arange(len(rows))
    widths = rows["twins_high"] - rows["twins_low"]
    band = ax.barh(places, widths, 0.5, rows["twins_low"], color="#CCCCCC")
    (marks,) = ax.plot(rows["mean_percentile"], places, "o", color=colour(0), markersize=8)
    ax.axvline(0.5, color=GREY, linestyle="--", linewidth=1)
    ax.set_yticks(places, ["Whole survey", *map(literal, rows["group"][1:])])
    ax.set(xlabel="Mean percentile of ω among twins", xlim=(0, 1), ylim=(len(rows) - 0.3, -0.7))
    legend_below(ax, [marks, band], ["observed", "95% of twins"])
    return marked(ax, test.simulated)
