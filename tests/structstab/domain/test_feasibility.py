"""The shape of a domain: faces, centres, draws and bad input."""

import math

import numpy as np
import pandas as pd
import pytest
from counting import case, inside
from matplotlib.figure import Figure
from matrices import chain, uniform
from scipy import optimize, stats

import structstab as ss


def test_two_species_worked_on_paper():
    domain = ss.FeasibilityDomain(pd.DataFrame([[1, 0], [1, 1]], ["a", "b"], ["a", "b"]))
    K = {
        "b": math.sin(math.radians(80)),
        "a": math.cos(math.radians(80)),
    }  # The domain is 45° to 90°.
    distances = domain.distances(K)
    assert np.degrees(distances.table[["boundary", "vertex"]].to_numpy()) == pytest.approx(
        np.array([[10, 35], [35, 10]])
    )
    assert (distances.nearest, math.degrees(distances.centroid)) == ("a", pytest.approx(12.5))
    assert math.degrees(domain.inradius) == pytest.approx(22.5)
    assert domain.equilibrium([1, 3]).to_dict() == {"a": 1, "b": 2}
    assert list(domain.exclusion_probabilities()) == pytest.approx([0.5, 0.5])
    assert list(domain.partition()) == pytest.approx([0, 0.5, 0, 0.5])
    assert domain.partition("all")[("a",)] == pytest.approx(135 / 360)
    assert list(domain.invasion_probabilities()) == pytest.approx([1, 0.5])
    assert list(domain.contributions()) == pytest.approx([math.sqrt(0.5) - 1] * 2)


def test_a_negative_diagonal_gives_the_same_domain():
    matrix, directions = case(4)
    assert (
        ss.FeasibilityDomain(-matrix).contains(directions.T) == inside(matrix, directions)
    ).all()


def test_faces_and_the_incenter_match_direct_minimisation():
    matrix = chain(4, -0.8)
    domain, K = ss.FeasibilityDomain(matrix), matrix @ [0.1, 3, 0.2, 1]
    table = domain.distances(K).table

    def angle(weights, edges):
        point = edges @ weights
        return math.acos(point @ K / np.linalg.norm(point) / np.linalg.norm(K))

    for i in range(4):
        best = optimize.minimize(
            angle, np.ones(3), np.delete(matrix, i, 1), bounds=[(1e-9, None)] * 3
        )
        assert table.face[i] == pytest.approx(best.fun, abs=1e-4)
    assert (table.face > table.boundary + 1e-3).any() and table.face.min() == table.boundary.min()
    assert domain.distances(domain.incenter).table.boundary.tolist() == pytest.approx(
        [domain.inradius] * 4
    )
    assert (
        max(domain.distances(k).full_resistance for k in domain.sample(99, seed=1).to_numpy())
        < domain.inradius
    )


@pytest.mark.parametrize("matrix", [case(2)[0], case(5)[0], chain(5)], ids=["2", "5", "chain"])
def test_draws_are_those_that_rejection_gives(matrix):
    directions = case(len(matrix), 1)[1]
    kept, drawn = (
        directions[:, inside(matrix, directions)],
        ss.FeasibilityDomain(matrix).sample(6000, seed=1),
    )
    assert inside(matrix, drawn.T.to_numpy()).all()
    for view in np.linalg.inv(matrix):
        assert stats.ks_2samp(view @ kept, drawn @ view).pvalue > 1e-3


def test_bad_input_gets_a_clear_message():
    named = pd.DataFrame(uniform(2, 0.5), ["a", "b"], ["a", "b"])
    with pytest.raises(ss.InputError, match=r"not feasible.*species 'b'"):
        ss.stability(named, [1, 0.1])
    with pytest.raises(ss.InputError, match="no direction"):
        ss.FeasibilityDomain(named).distances([0, 0])
    for call in (ss.FeasibilityDomain(named).distances, lambda K: ss.stability(named, K)):
        with pytest.raises(ss.InputError, match="Unknown: 'c'"):
            call({"a": 1, "c": 1})
        with pytest.raises(ss.InputError, match="3 values"):
            call([1, 1, 1])
    with pytest.warns(ss.InputWarning, match="not feasible"):
        ss.FeasibilityDomain(named).equilibrium([1, 0.1])
    with pytest.raises(ss.InputError, match=r"singular.*0, 1"):
        ss.FeasibilityDomain(np.ones((2, 2)))
    with pytest.raises(ss.InputError, match="Unknown: 'c'"):
        ss.overlap(named, named.rename(index={"b": "c"}, columns={"b": "c"}))
    skew = named * np.array([[1, 1], [0.1, 1]])
    assert ss.overlap(skew, skew.iloc[::-1, ::-1]).share_a == 1


def test_the_drawn_regions_of_two_species_have_the_partitions_areas():
    domain, ax = ss.FeasibilityDomain(case(2)[0]), Figure().add_subplot()
    assert ss.plot.domain(domain, ax, environments="all") is ax
    outlines = [patch.get_xy() for patch in ax.patches]
    areas = [abs(xy[:-1, 0] @ xy[1:, 1] - xy[1:, 0] @ xy[:-1, 1]) / 2 / math.pi for xy in outlines]
    assert sorted(areas) == pytest.approx(sorted(domain.partition("all")), abs=1e-3)


@pytest.mark.parametrize("scale", [1e160, 1e-160])
def test_the_scale_of_a_matrix_does_not_matter(scale):
    matrix = np.array([[1, 0.2, 0.3], [0.4, 1, 0.1], [0.1, 0.1, 1]])
    plain, scaled = (
        [*ss.FeasibilityDomain(m).partition(), ss.overlap(m, m.T).share_a]
        for m in (matrix, scale * matrix)
    )
    assert scaled == pytest.approx(plain)
