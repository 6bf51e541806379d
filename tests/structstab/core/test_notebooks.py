"""Results as Jupyter shows them."""

import inspect
import math
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import structstab as ss
from structstab._core import with_error

ODD = r"<b>&$x$ \(y\)"
NAMES = [ODD, "b", "c"]
A = pd.DataFrame([[1, 0.5, 0.1], [0.4, 1, 0.2], [0.1, 0.3, 1]], NAMES, NAMES)
K = pd.Series([0.9, 1.5, 1.5], NAMES)
RESULTS = [
    kind
    for package in (ss, ss.assembly, ss.datasets)
    for name in package.__all__
    if inspect.isclass(kind := getattr(package, name)) and not issubclass(kind, BaseException)
    if not name.endswith("Parameters") and name not in ("Run", "Result")
]
WITH_NAMES = "Community Distances Estimates Exclusion FeasibilityDomain Fits InvasionGraph Pruning "
WITH_NAMES += "Reading Reproduction Subsets Survey SurveyRanking TwinTest"


def one_of_each(folder):
    models, domain = ss.assembly, ss.FeasibilityDomain(A)
    simulated = ss.datasets.simulate_survey(plots=3, years=2, plants=10, herbivores=30, seed=1)
    survey = ss.Survey(simulated.survey.webs, simulated.survey.fields.assign(stage=ODD))
    pairs = A.stack().rename_axis(["focal", "neighbour"]).reset_index(name="alpha")
    claims = pd.DataFrame({"claim": [ODD], "measured": [math.nan], "verdict": ["agrees"]})
    competition = models.competition(A, environments=5, seed=1)
    cooperation = models.cooperation(richness=4, records=3, seed=1)
    design = {"model": "stages", "parameters": {"richness": 10, "steps": 3, "islands": 1}}
    return [
        ss.omega(A),
        ss.omega_stack([A, A], seed=1),
        ss.rank(A, NAMES[:2], seed=1),
        simulated,
        survey,
        ss.Reading(ODD, "", "a matrix"),
        ss.rank_survey(survey, group_by="stage", samples=5, tolerance=0.01, seed=1),
        ss.twin_test(survey, group_by="stage", plants=simulated.census, twins=19, seed=1),
        domain,
        domain.distances(K),
        domain.persistence_probabilities(samples=100, seed=1),
        domain.exclusion_probabilities(seed=1),
        domain.constrained([[1, -1, 0]], seed=1),
        ss.overlap(A, A.T, seed=1),
        ss.stability(A, K),
        ss.stability(A, samples=100, seed=1),
        ss.prune(A - np.eye(3)),
        ss.Fits(pairs.assign(r=1.0, treatment=ODD), by="treatment"),
        ss.subsets(A, K, seed=1),
        ss.invasion_graph(A, K),
        ss.Reproduction("tu2018", claims, {}, "A small design.", (), "", (), 1),
        ss.domain(A, seed=1),
        ss.omega(ss.Fits(A)),
        ss.invasions(A, K),
        ss.omega_grid([[1]]),
        ss.stress(A, K),
        ss.removals([[1, 1], [0, 1]]),
        ss.fit_mixtures(pd.DataFrame({"a": [1.1, 1.3, 0.9]})),
        ss.compare(survey, between="year", seed=1),
        ss.rank_shuffled(survey, samples=2, tolerance=0.01),
        competition,
        competition.with_ranks(samples=5),
        competition.rank(samples=5, seed=1),
        ss.assembly.sequential(max_equilibria=1).stress(environments=2),
        cooperation,
        models.Ellipse(-1.0, 0.5, 0.25),
        models.Community(K, A, A),
        models.facilitation(pools=1, richness=3, duration=10, seed=1),
        models.facilitation_pair(),
        models.island(richness=6, islands=1, max_equilibria=2, seed=1),
        models.sequential(max_equilibria=2, seed=1),
        models.stages(**design["parameters"], seed=1),
        models.sweep(design, folder, seed=1, jobs=1),
        models.SweepEstimate(10, 2.5, 3),
    ]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    each = one_of_each(tmp_path_factory.mktemp("sweep"))
    return {kind: result for result in each for kind in type(result).__mro__} | {
        type(result): result for result in each
    }


def rows_of(result):
    tree = ElementTree.fromstring(result._repr_html_())
    return [["".join(cell.itertext()) for cell in row] for row in tree.iter("tr")]


@pytest.mark.parametrize("kind", RESULTS, ids=lambda kind: kind.__name__)
def test_every_result_is_a_small_table_with_its_text_escaped(kind, results):
    tree = ElementTree.fromstring(results[kind]._repr_html_())
    assert 1 < len(list(tree.iter("tr"))) < 30 and tree.find(".//b") is None
    texts = list(tree.itertext())
    assert [text for text in texts if len(text) > 1 and re.search(r"[$\\]|np\.|nan\b", text)] == []
    assert ODD in "".join(texts) or kind.__name__ not in WITH_NAMES.split()


def test_the_values_shown_are_the_results_own():
    rows = dict(rows_of(ss.omega([[1, 0.5], [0.5, 1]])))
    assert rows == {"ω": "0.640051", "log Ω": "-2.279", "species": "2", "method": "exact"}
    assert rows_of(ss.FeasibilityDomain(A))[:2] == [["", *NAMES], [ODD, "1", "0.5", "0.1"]]


def test_a_twin_test_without_a_p_value_says_why():
    test = ss.twin_test(ss.Survey({"north": [[1, 1, 0]], "south": [[0, 1, 1]]}), seed=1)
    assert dict(rows_of(test)) == {"p-value": "none", "why": test.advice}


def test_long_tables_lists_and_names_are_cut():
    names = ["x" * 5000, *(f"s{k}" for k in range(39))]
    domain = ss.FeasibilityDomain(pd.DataFrame(np.eye(40), names, names))
    assert np.shape(rows_of(domain)) == (11, 13) and len(domain._repr_html_()) < 5000
    assert "first 10 of 40 rows and 12 of 40 columns" in domain._repr_html_()
    singular = ss.Omega(0.0, 0.0, -math.inf, "exact", tuple(names), tuple(names[1:]), 0, 1)
    assert dict(rows_of(singular))["dependent species"].endswith("s7, and 31 more")


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.523456789, 1.2e-5, "0.523457 ± 0.000012"),
        (0.5, 0.016, "0.500 ± 0.016"),
        (0.0, 0.01, "0.000 ± 0.010"),
        (0.25, 0.0, "0.25"),
        (math.nan, math.nan, "–"),
    ],
)
def test_an_estimate_has_the_digits_that_its_error_supports(value, error, text):
    assert with_error(value, error) == text
