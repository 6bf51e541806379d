import io

import numpy as np
import pandas as pd
import pytest
from matrices import REFERENCE

EXPECTED = pd.read_csv(REFERENCE / "chamela_ranks.csv", index_col="community")


def ranked(cli, field_data, links, samples):
    """The survey's table, once it has been checked against the reference."""
    options = ["--names", "{plot}_{stage}_{year}", "--pool-by", "stage,year", "--group-by", "stage"]
    options += ["--seed", 1, "--format", "csv", "--links", links, "--samples", samples]
    outcome = cli("rank", field_data / "chamela" / "matrices", *options)
    assert outcome.code == 0
    table = pd.read_csv(io.StringIO(outcome.out), index_col="community")
    assert len(table) == 88
    table = table.loc[EXPECTED.index]
    for column in ("plot", "stage", "year", "richness", "pool_richness"):
        assert table[column].equals(EXPECTED[column])
    for column in ("omega", "omega_pool") if links == "local" else ("omega_pool",):
        assert (table[column] - EXPECTED[column]).abs().max() <= 5e-5
    suffix = "" if links == "local" else "_pool_links"
    percentile = EXPECTED[f"below{suffix}"] + EXPECTED[f"tied{suffix}"] / 2
    error = np.hypot(table.percentile_se, np.sqrt(percentile * (1 - percentile) / 20_000) + 1e-4)
    assert ((table.percentile - percentile).abs() <= 4 * error).all()
    return table


@pytest.mark.parametrize("links", ["local", "pool"])
def test_the_survey_agrees_with_the_reference(cli, field_data, links):
    table = ranked(cli, field_data, links, 1000)
    assert table.null_exact.any() and not table.null_exact.all()
    if links == "pool":
        # Of its 14 sets, 5 are below and 5 above. The reference samples them, and gets 0.5015.
        assert table.percentile["3_middle_2016"] == 0.5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("links", "samples", "counts"),
    # With pool links one percentile is 0.497, which takes more samples to tell from a half.
    [("local", 20_000, [23, 27, 27]), ("pool", 400_000, [20, 21, 24])],
)
def test_the_counts_above_the_median(cli, field_data, links, samples, counts):
    table = ranked(cli, field_data, links, samples)
    above = (table.percentile > 0.5).groupby(table.stage).sum()
    assert above[["initial", "middle", "late"]].tolist() == counts
