import pandas as pd
import pytest
import rdata
from fits import made_up_fits

import structstab as ss

pytestmark = pytest.mark.filterwarnings("ignore:.*passed over:structstab.InputWarning")
PAIR = "focal,competitor,alpha,r\n1,1,1,4\n1,2,0.5,4\n2,1,0.25,3\n2,2,1,3\n"


@pytest.mark.parametrize("kind", ["csv", "decimal commas", "rds"])
def test_a_file_gives_the_fits_of_its_table(tmp_path, kind):
    table, rates = made_up_fits(3, draws=2)
    path = tmp_path / f"fits.{'rds' if kind == 'rds' else 'csv'}"
    marks = {"sep": ";", "decimal": ","} if kind == "decimal commas" else {}
    if kind == "rds":
        rdata.write_rds(path, table.astype(dict.fromkeys(table.columns[[0, 2, 3]], object)))
    else:
        table.to_csv(path, **marks)
    rates.set_index("species").rename_axis(None).to_csv(tmp_path / "rates.csv", **marks)
    options = {"by": "treatment", "draws": "sample", "model": "annual-plant"}
    found = ss.datasets.read_fits(path, rates=tmp_path / "rates.csv", **options)
    expected = ss.Fits(table, rates=rates, **options)
    pd.testing.assert_frame_equal(found.matrix(1, 1), expected.matrix(1, 1))
    pd.testing.assert_series_equal(found.growth(1, 1), expected.growth(1, 1))


def test_a_rule_selects_rates_too_and_codes_stay_names(write):
    table = "site," + PAIR.replace("\n", "\nx,").removesuffix("x,") + "y,1,1,9,9\n"
    table = table.replace(",r\n", ",lambda\n")
    rates = write("species,site,g,s\n1,x,0.5,0\n2,x,1,0\n1,y,0.1,0\n", "rates.csv")
    fits = ss.datasets.read_fits(write(table), where="site=x", model="ricker", rates=rates)
    assert fits.matrix().to_dict("list") == {"1": [0.5, 0.125], "2": [0.5, 1]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# Fits\n\n" + PAIR.replace("0.25", "n.s."), "'n.s.' as 'alpha' in row 6"),
        (PAIR.replace("\n2,2", "\n,2"), "no 'focal' in row 5"),
        (PAIR.replace("0.25", "0,25"), "row 4: it has more cells"),
        (PAIR.replace(",r", ",alpha"), "two columns called 'alpha'"),
        ("focal;competitor;alpha\na;a;1,250\n", "decimal mark"),
        (",a,b\na,1,0\nb,x,1\n", "'x' as 'alpha' in row 3"),
    ],
)
def test_a_fault_is_named_by_its_row_in_the_file(write, text, message):
    with pytest.raises(ss.InputError, match=message):
        ss.datasets.read_fits(write(text))
