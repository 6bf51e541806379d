"""Many webs at once, against each web's own matrix."""

import numpy as np
import pytest

import structstab as ss
from structstab._volume import TIGHT
from structstab._webs import Mutualism, expand_webs, web_matrix

MODELS = ["column-sum", "stability", Mutualism(), Mutualism(0.1, 0.5), Mutualism(0, 1, 0.8)]


def stack(count, shape, share):
    webs = np.random.default_rng(3).random((count, *shape)) < share
    webs[:, 0, 0] = True
    return webs


def gammas_of(webs, model):
    if not isinstance(model, Mutualism):
        return np.zeros(len(webs))
    return model.gamma_for(model.criticals(webs))


@pytest.mark.parametrize("model", MODELS, ids=str)
@pytest.mark.parametrize(
    ("count", "shape", "share"), [(30, (3, 4), 0.2), (30, (8, 25), 0.12), (2, (45, 230), 0.07)]
)
def test_each_web_gets_the_omega_of_its_own_matrix(model, count, shape, share):
    webs = stack(count, shape, share)
    gammas = gammas_of(webs, model)
    values, errors = expand_webs(webs, model, gammas)
    for web, gamma, value, error in zip(webs, gammas, values, errors, strict=True):
        exact = ss.omega(web_matrix(web, model, gamma), tolerance=1e-4, seed=1)
        assert abs(value - exact.value) <= error + 4 * exact.std_error + 1e-12
        assert error < (0.02 if isinstance(model, Mutualism) else 1e-3)


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_the_order_of_species_and_of_webs_does_not_matter(model):
    webs = stack(20, (6, 15), 0.2)
    values = [
        expand_webs(own, model, gammas_of(own, model), TIGHT)[0]
        for own in (webs, webs[::-1, ::-1, ::-1])
    ]
    assert values[0] == pytest.approx(values[1][::-1], rel=1e-10)


@pytest.mark.parametrize("model", MODELS[2:], ids=str)
def test_the_matrix_of_each_web_is_singular_at_its_critical_strength(model):
    webs = stack(20, (6, 15), 0.2)
    for web, critical in zip(webs, model.criticals(webs), strict=True):
        signs = [np.linalg.det(web_matrix(web, model, share * critical)) for share in (0.5, 0.999)]
        lowest = np.abs(np.linalg.eigvals(web_matrix(web, model, critical))).min()
        assert min(signs) > 0 and lowest < 1e-7
