import itertools
import math
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from matrices import random_matrix, uneven_web, uniform
from scipy import stats

import structstab as ss
from structstab._shuffles import families, rearranging
from structstab._volume import LOOSE
from structstab._webs import Mutualism

WALKS = {"degrees": rearranging.with_degrees, "links": rearranging.with_links}


def web_of(text):
    return np.array([[cell == "1" for cell in row] for row in text.split()])


def every_web(web, null):
    found = []
    for cells in itertools.combinations(range(web.size), web.sum()):
        other = np.isin(np.arange(web.size), cells).reshape(web.shape)
        sums = [(other.sum(axis), web.sum(axis)) for axis in (0, 1)]
        if all((new == old).all() if null == "degrees" else new.all() for new, old in sums):
            found.append(other)
    return found


@pytest.mark.parametrize(
    ("null", "text"),
    [
        ("degrees", "1100 1010 0101 0010"),
        ("degrees", "110 101 010 100 001"),
        ("degrees", "10 01"),
        ("links", "1100 0110 0001"),
        ("links", "1000 0100 0010 0001"),
        ("links", "11100 00010 00001"),
        ("links", "111 110 101"),
    ],
)
def test_a_null_is_uniform_over_all_its_webs(null, text):
    web, rng = web_of(text), np.random.default_rng(0)
    expected = {other.tobytes() for other in every_web(web, null)}
    counts = Counter(WALKS[null](web, rng).tobytes() for _ in range(30 * len(expected) + 500))
    assert set(counts) == expected
    assert stats.chisquare(list(counts.values())).pvalue > 1e-3


def test_a_large_sparse_web_forgets_its_hub_species():
    """With one link for each column, the rows' degrees are multinomial, given that none is 0."""
    web, rng = np.eye(40, 300, dtype=bool), np.random.default_rng(0)
    web[0, 40:] = True
    degrees = np.array([rearranging.with_links(web, rng).sum(axis=1) for _ in range(200)])
    plain = rng.multinomial(300, np.full(40, 1 / 40), 300)
    assert degrees.min() >= 1 and (degrees.sum(axis=1) == 300).all()
    assert stats.mannwhitneyu(degrees[:, 0], plain[plain.all(axis=1)].ravel()).pvalue > 1e-3


@pytest.mark.parametrize("null", WALKS)
@pytest.mark.parametrize("mutualistic", [False, True])
def test_the_percentile_is_that_of_a_full_enumeration(null, mutualistic):
    web = web_of("1110 1001 0100")
    project = ss.mutualism_matrix if mutualistic else ss.competition_matrix
    own, *others = ss.omega_stack(
        [project(w) for w in [web, *every_web(web, null)]], tolerance=1
    ).values.round(6)
    found = ss.rank_shuffled(web, null=null, mutualistic=mutualistic, samples=300, seed=0)
    assert found.omega == pytest.approx(ss.omega(project(web), seed=0).value, abs=1e-4)
    truth = np.mean((1 + np.sign(own - np.array(others))) / 2)
    assert abs(found.percentile - truth) < 4 * found.percentile_se


@pytest.mark.slow
@pytest.mark.parametrize("null", ["degrees", "links", "entries"])
def test_p_values_are_uniform_on_data_from_the_null(null):
    rng, p_values = np.random.default_rng(0), []
    for _ in range(400):
        data = rng.random((12, 10)) < 0.3
        # Given its degrees or its number of links, a web of independent links is uniform.
        data = random_matrix(rng, 5, 0.2, 0.1) if null == "entries" else data
        found = ss.rank_shuffled(data, null=null, samples=19, seed=rng, tolerance=1e-4)
        p_values.append(round(20 * found.p_value))
    assert stats.chisquare(np.bincount(p_values, minlength=21)[1:]).pvalue > 1e-3


@pytest.mark.parametrize("keep_pairs", [False, True])
def test_entries_are_shuffled_uniformly_off_the_diagonal(keep_pairs):
    matrix, rng = np.array([[9.0, 1, 2], [1, 8, 3], [4, 3, 7]]), np.random.default_rng(0)
    drawn = [rearranging.with_entries(matrix, rng, keep_pairs=keep_pairs) for _ in range(5000)]
    counts = Counter(other.tobytes() for other in drawn)
    assert len(counts) == (12 if keep_pairs else 180)
    assert stats.chisquare(list(counts.values())).pvalue > 1e-3
    assert all((other.diagonal() == [9, 8, 7]).all() for other in drawn)


def test_the_layout_of_a_web_does_not_change_its_rank():
    rng = np.random.default_rng(0)
    web = pd.DataFrame(rng.poisson(0.6, (8, 7)), list("abcdefgh"), list("tuvwxyz"))
    one, other = (ss.rank_shuffled(w, samples=30, seed=1) for w in (web, web.iloc[::-1, ::-1]))
    assert one.null.tolist() == other.null.tolist() and math.isnan(one.omega_pool)


@pytest.mark.parametrize(
    ("data", "null"),
    [(web_of("111 110 100"), "degrees"), (np.ones((2, 3)), "links"), (uniform(3, 0.2), "entries")],
)
def test_no_other_arrangement_is_said(data, null):
    with pytest.warns(ss.InputWarning, match="no other arrangement"):
        found = ss.rank_shuffled(data, null=null)
    assert found.null_size == 0 and math.isnan(found.p_value) and found.omega > 0


def test_alternatives_past_their_critical_strength_are_counted_and_left_out():
    web, how = web_of("1100 0110 0011 1001"), {"null": "links", "mutualistic": True, "seed": 0}
    how |= {"samples": 60, "strength": 0.88, "tolerance": 1e-3}
    gamma = ss.mutualism_matrix(web, strength=0.88).attrs["gamma"]
    past = np.mean([gamma * np.linalg.norm(w * 1.0, 2) >= 1 for w in every_web(web, "links")])
    with pytest.warns(ss.InputWarning, match="of 60 rearrangements are left out"):
        held = ss.rank_shuffled(web, keep="gamma", **how)
    assert stats.binomtest(60 - held.null_size, 60, past).pvalue > 1e-3
    assert ss.rank_shuffled(web, **how).null_size == 60


@pytest.mark.parametrize(
    "options",
    [
        {"keep_pairs": True},
        {"strength": 0.2},
        {"null": "entries", "mutualistic": True},
        {"null": "x"},
    ],
)
def test_options_without_effect_are_refused(options):
    with pytest.raises(ss.InputError, match=list(options)[-1]):
        ss.rank_shuffled(np.eye(3), **options)


@pytest.mark.parametrize("model", ["column-sum", "stability", Mutualism(competition=0.01)])
@pytest.mark.parametrize("shape", [(8, 20), (60, 260)])
def test_each_shuffle_is_scored_as_its_own_matrix_would_be(model, shape):
    family = families.of_web(uneven_web(*shape), "degrees", model, "share", 3, 1, None)
    rows = family.numbers[:, None]
    values, errors = family.expander(rows, LOOSE)
    plain = ss.omega_stack([family.observed, *family.matrices(rows)], tolerance=1)
    assert len(values) == 4 and np.ptp(values) > 10 * errors.max()
    assert (np.abs(values - plain.values) <= errors + plain.std_errors).all()
