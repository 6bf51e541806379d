"""Figures of food webs with life stages."""

from functools import partial

from structstab._figures import Drawing
from structstab.assembly._models.stages.run import StagesRun
from structstab.assembly._runs.figures import diversity


def of_run(run: StagesRun) -> dict[str, Drawing]:
    names = ("alpha", "beta", "gamma") if run.parameters.islands > 1 else ("alpha",)
    return {name: partial(diversity, run, name) for name in names}
