"""Six years of the Chamela survey as they left the field, against the published matrices."""

import csv
import io
import re

import pandas as pd
import pytest

from structstab.datasets import read_survey

pytestmark = pytest.mark.filterwarnings("ignore::structstab.InputWarning")

SHEETS = {
    year: f"{'field' if year == 2016 else 'earlier'}-sheets/{year}_original_full.csv"
    for year in (2007, 2011, 2012, 2013, 2014, 2016)
}
STAGES = {"EARLY": "initial", "LATE": "middle", "FOREST": "late"}
OPTIONS = {
    "by": "PLOT,SUCCESSION",
    "names": "{year}_original_full",
    "where": "plot!=2,6,11",
    "blank_names": "drop",
}
# The authors corrected the spelling of these plants, and took off authorities and "aff.".
PLANTS = {
    "Achatocarpus gracilis H Walt": "Achatocarpus gracilis",
    "Bourreria purpussii": "Bourreria purpusii",
    "Caesapinia sp": "Caesalpinia sp",
    "Celtis iguanaea (Jacq ) Sarg": "Celtis iguanaea",
    "Cordia aff Gerascanthus": "Cordia gerascanthus",
    "Cordia eleagnoides": "Cordia elaeagnoides",
    "Dyphisa occidentalis": "Diphysa occidentalis",
    "Forchammeria pallida": "Forchhammeria pallida",
    "Forchammeria sessiliflora": "Forchhammeria sessiliflora",
    "Forchhammeria sesiiflora": "Forchhammeria sessiliflora",
    "Ipomea wolcottiana": "Ipomoea wolcottiana",
    "Lonchocarpus (4)": "Lonchocarpus sp 4",
    "Malphigia emilae": "Malpighia emiliae",
    "Malphigia emiliae": "Malpighia emiliae",
    "Myrospermun frutensces": "Myrospermum frutescens",
    "Myrospermun frutescens": "Myrospermum frutescens",
    "Phyllanthus mociniatus": "Phyllanthus mocinianus",
    "Phyllanthus mociniaus": "Phyllanthus mocinianus",
    "Randia thurberi S Wats": "Randia thurberi",
    "Stemmadenia donell-smithii": "Stemmadenia donnell-smithii",
    "Thounia paucidentata": "Thouinia paucidentata",
    "Trichilia triflora": "Trichilia trifolia",
    "Zanthoxyllum caribaeum": "Zanthoxylum caribaeum",
    "Zanthoxyllum sp 3": "Zanthoxylum sp 3",
    "aff Calliandra emarginata": "Calliandra emarginata",
    "aff Lonchocarpus sp L": "Lonchocarpus sp L",
}
# Herbivores that they renamed, besides those that the header of 2014 records.
HERBIVORES = {"O256": "O20", "O330?": "O330", "Hylesia": "O299"}


def key(name):
    return re.sub("[. ]", "", name).casefold()


def links(web, names=None):
    """The published matrices hold presences, so counts are not compared."""
    names = {key(old): key(new) for old, new in (names or {}).items()}
    rows, columns = ([names.get(key(name), key(name)) for name in side] for side in web.axes)
    return {(rows[i], columns[j]) for i, j in zip(*web.to_numpy().nonzero(), strict=True)}


def former_codes(path):
    """From headings such as "O9 + (ANTES O2)", which says that O2 is now O9."""
    with path.open(encoding="utf-8-sig") as stream:
        headings = [text for text in next(csv.reader(stream)) if "ANTES" in text]
    codes = {text: re.findall(r"O\d+", text) for text in headings}
    return {old: own[0] for text, own in codes.items() for old in (text, *own[1:])}


def published(field_data, name):
    plot, stage, year = name.split("_")
    path = field_data / "chamela" / "matrices" / f"{plot}_{STAGES[stage]}_{year}.txt"
    return links(pd.read_csv(path, sep="\t", index_col=0))


def test_every_difference_from_the_published_matrices_is_explained(field_data):
    survey = read_survey([field_data / path for path in SHEETS.values()], **OPTIONS)
    renamed = PLANTS | HERBIVORES | former_codes(field_data / SHEETS[2014])
    del renamed["O569"]  # The authors did not merge this one into O440.
    sheet = pd.read_csv(field_data / SHEETS[2016]).dropna(axis=1, how="all")
    # The matrices of 2016 lack every row with a blank count, which is read here as 0.
    complete = sheet.dropna().set_index("PLANT")
    same, but_for_names, larger = [], [], []
    for name, web in survey.webs.items():
        expected = published(field_data, name)
        if links(web) == expected:
            same.append(name)
        elif links(web, renamed) == expected:
            but_for_names.append(name)
        else:
            larger.append(name)
            assert name.endswith("2016")
            assert links(web, renamed) > expected
            rows = complete[complete["PLOT"] == int(name.split("_")[0])]
            assert links(rows.iloc[:, 3:], renamed) == expected, name
    assert (len(same), len(but_for_names), len(larger)) == (13, 32, 8)


def test_one_command_ranks_the_raw_sheets(field_data, cli):
    options = [text for k, value in OPTIONS.items() for text in (f"--{k.replace('_', '-')}", value)]
    quick = ["--samples", 2, "--tolerance", 0.01, "--twins", 0, "--seed", 1, "--format", "csv"]
    paths = [field_data / path for path in SHEETS.values()]
    outcome = cli("rank", *paths, *options, "--pool-by", "year", *quick)
    assert outcome.code == 0, outcome.err
    assert pd.read_csv(io.StringIO(outcome.out))["community"].nunique() == 53
