"""A small simulated survey, for trying the package without data."""

import numpy as np
import pandas as pd

from structstab._compute import Seed, resolve_seed, stream
from structstab._webs import Survey

_PLANTS, _HERBIVORES = 24, 60
# How many of the region's plants a plot holds at each stage.
_STAGES = {"early": 8, "middle": 11, "old": 14}
_YEARS, _PLOTS = ("2021", "2022"), 4


def example_survey(*, seed: Seed = 0) -> Survey:
    """A simulated survey of 24 plant–herbivore webs, with the fields plot, stage and year.

    Herbivores have fixed diets of one to four plants. Each plot holds some of the plants, and a
    herbivore is less likely to settle there the more settlers share its food. None of it is field
    data.

    Parameters
    ----------
    seed
        The same seed gives the same result.

    Returns
    -------
    Survey
        Four plots at each of three stages, in two years.

    Examples
    --------
    >>> import structstab as ss
    >>> ss.datasets.example_survey()
    Survey(24 simulated webs, fields=['plot', 'stage', 'year'])
    """
    rng = stream(resolve_seed(seed), "example")
    diets = np.zeros((_PLANTS, _HERBIVORES))
    for herbivore in range(_HERBIVORES):
        diets[rng.choice(_PLANTS, min(rng.geometric(0.5), 4), replace=False), herbivore] = 1
    plants = [f"plant {number + 1}" for number in range(_PLANTS)]
    herbivores = [f"herbivore {number + 1}" for number in range(_HERBIVORES)]

    webs, fields = {}, {}
    for index, (stage, richness) in enumerate(_STAGES.items()):
        for plot in range(index * _PLOTS + 1, (index + 1) * _PLOTS + 1):
            present = rng.permutation(_PLANTS) < richness
            for year in _YEARS:
                links = np.zeros_like(diets)
                for herbivore in rng.permutation(_HERBIVORES):
                    diet = diets[:, herbivore] * present
                    if rng.random() < 0.9 * 0.75 ** np.count_nonzero(diet @ links):
                        links[:, herbivore] = diet * rng.geometric(0.3, _PLANTS)
                name = f"simulated_{plot}_{stage}_{year}"
                webs[name] = pd.DataFrame(links, plants, herbivores)
                fields[name] = {"plot": str(plot), "stage": stage, "year": year}
    return Survey(webs, fields, simulated=True)
