"""Nothing is dropped or assumed in silence. The files are those of tests/cases."""

import re
from pathlib import Path

import pandas as pd
import pytest
from dialects import save_workbook

import structstab as ss
from structstab._core import origin_of
from structstab.datasets import read_matrix, read_survey, read_web

pytestmark = pytest.mark.filterwarnings("ignore::structstab.InputWarning")
CASES = Path(__file__).parents[2] / "cases"
WEB = pd.read_csv(CASES / "web.csv", index_col=0)
LINKS = [[plant, insect, n] for (plant, insect), n in WEB.stack().items() if n]
HEADER = ["plant", "herbivore", "count"]
ROWS = [[plant, *counts] for plant, counts in zip(WEB.index, WEB.to_numpy().tolist(), strict=True)]
FITS = pd.read_csv(CASES / "fits/fits.csv")
MATRIX = FITS.pivot(index="focal", columns="competitor", values="alpha").rename_axis(None)


def text(*rows, mark=","):
    return "".join(mark.join(map(str, row)) + "\n" for row in rows)


def beside(heading, values):
    return [[*HEADER, heading], *([*link, v] for link, v in zip(LINKS, values, strict=True))]


def notes(data):
    return "\n".join(origin_of(data).notes)


def remedies(data):
    found = (remedy for note in origin_of(data).notes for remedy in getattr(note, "remedies", ()))
    return {remedy.argument: remedy.value for remedy in found}


def is_clean(web):
    return web.to_dict() == WEB.to_dict()


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("stray-quote.tsv", "quotation mark in row 3"),
        ("globi-refuted.tsv", "(?s)row 11 is refuted.*row 12, 13 has GloBI's mark"),
        ("plants-in-columns.xlsx", "rows are read as herbivores"),
        ("sample-size.xlsx", "passed over column 'Sample size', 'No.'"),
        ("info-sheet.xlsx", "passed over sheet 'INFO'"),
        ("names-below.csv", "in the last row"),
    ],
)
def test_each_case_is_the_clean_web_with_a_note(name, note):
    web = read_web(CASES / name)
    assert web.to_dict() == (WEB > 0 if name.startswith("globi") else WEB).to_dict()
    assert re.search(note, notes(web))


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("plant,insect,tag\np,a,x1\nq,b,x2\n", {}, "column 'tag'"),
        ("plant,insect,year\np,a,2016\nq,b,2016\n", {}, "column 'year'"),
        ("id,plant,a,b\n7,p,1,0\n3,q,0,1\n", {}, "column 'id'"),
        ("plant,a,b,notes\np,1,0,wet\nq,0,1,\n", {}, "column 'notes'"),
        ("plant,a,b\np,1,0\n,0,0\nq,0,1\n", {}, "row 3"),
        ("who,plant,a,b\nme,p,1,0\nme,q,0,1\n", {"resource": "plant"}, "column 'who'"),
        ("plot,plant,a,b\n1,p,1,1\n1,,0,0\n", {"resource": "plant"}, "row 3"),
        ("from,to,weight,by\na,b,1,me\nb,a,1,me\n", {"diagonal": 1}, "column 'by'"),
    ],
)
def test_what_no_layout_uses_is_named(write, content, options, expected):
    read = read_matrix if "diagonal" in options else read_web
    assert f"passed over {expected}." in notes(read(write(content), **options))


def test_a_layout_that_loses_a_row_and_a_column_is_found_out(monkeypatch):
    def forgetful(table, names):
        table.rows, table.columns = table.rows[1:], table.columns[:-1]

    monkeypatch.setattr("structstab.datasets._layouts.matrix.table.drop_summaries", forgetful)
    said = notes(read_web(CASES / "web.csv"))
    assert "passed over column 'Zale lunata'" in said and "passed over row 2" in said


def test_clean_tables_get_no_note(write):
    numbered = [["", *HEADER], *([k, *link] for k, link in enumerate(LINKS, 1))]
    for path in (CASES / "web.csv", write(text(*numbered))):
        assert not notes(read_web(path))
    assert not notes(read_web(write(text(*beside("tag", "abcdefghi"))), ignore="tag"))


@pytest.mark.parametrize(
    ("heading", "values", "offered"),
    [
        ("Parzelle", "ABABABBAB", True),
        ("net", [1, 1, 1, 1, 2, 2, 2, 2, 2], True),
        ("Family", [link[0][0] for link in LINKS], False),
        ("guild", [link[1][0] for link in LINKS], False),
        ("voucher", "abcdefghi", False),
    ],
)
def test_a_column_that_could_split_the_table_is_offered(write, heading, values, offered):
    web = read_web(write(text(*beside(heading, values))))
    assert repr(heading) in notes(web)
    assert remedies(web).get("by") == (heading if offered else None)


def test_the_offer_gives_the_webs():
    by = remedies(read_web(CASES / "two-webs.csv"))["by"]
    assert list(read_survey(CASES / "two-webs.csv", by=by).webs) == ["1", "2"]


@pytest.mark.parametrize("mark", [",", "\t", ";"])
@pytest.mark.parametrize(
    "quotes",
    [{1: '"bud', 5: 'larva 1"'}, {0: '"', 1: '"'}, {8: '"last'}, {2: '"a', 3: '"b', 7: '"c'}],
)
def test_stray_quotes_swallow_no_rows(write, mark, quotes):
    web = read_web(write(text(*beside("notes", [quotes.get(k, "") for k in range(9)]), mark=mark)))
    assert is_clean(web) and "quotation mark" in notes(web)


@pytest.mark.parametrize(
    "remark", ['"two\nlines"', '"seen\nwet, cold, dark, late"', '"a ""b""\n\nc"']
)
def test_a_remark_of_several_lines_is_one_cell(write, remark):
    web = read_web(write(text(*beside("notes", ["", remark, *[""] * 7]))))
    assert is_clean(web) and "passed over the quotation" not in notes(web)


def test_stray_quotes_leave_the_names_as_they_are(write):
    content = text(HEADER, *LINKS).replace("Acacia sp", '"Acacia sp', 1).replace("alba", 'alba"', 1)
    assert is_clean(read_web(write(content)))


def test_a_heading_of_two_lines_is_one_cell(write):
    for name in WEB:
        wrapped = WEB.rename(columns={name: name.replace(" ", "\n")})
        assert is_clean(web := read_web(write(wrapped.to_csv()))) and not notes(web)


@pytest.mark.parametrize(
    ("heading", "kept", "refuted"),
    [("argumentTypeName", "support", "refutes"), ("isNegated", "FALSE", "TRUE")],
)
def test_refuted_claims_are_no_links(write, heading, kept, refuted):
    rows = [*beside(heading, [kept] * 9), ["Piper hirsutum", "Zale lunata", 1, refuted]]
    assert is_clean(read_web(write(text(*rows))))


@pytest.mark.parametrize(
    "corner",
    [
        "herbivore \\ plant",
        "Insects/Host plants",
        "plants → insects ↓",
        "rows: insects; cols: hosts",
    ],
)
def test_a_corner_that_names_both_sides_is_obeyed(write, corner):
    path = write(WEB.T.rename_axis(corner).to_csv())
    assert is_clean(read_web(path)) and "the corner says" in notes(read_web(path))
    assert is_clean(read_web(path, transpose=True))
    overruled = read_web(path, labels="both")
    assert is_clean(overruled.T) and "transpose" in remedies(overruled)


@pytest.mark.parametrize("corner", ["plant \\ herbivore", "host/parasite", "Species", "host plant"])
def test_a_corner_that_agrees_is_not_noted(write, corner):
    web = read_web(write(WEB.rename_axis(corner).to_csv()))
    assert is_clean(web) and not notes(web)


def stacked(names):
    return map(list, zip(*(name.split() for name in names), strict=True))


def test_labelled_header_rows_say_which_side_they_are(write):
    genera, epithets = stacked(WEB.index)
    body = [[name, *counts] for name, counts in WEB.items()]
    assert is_clean(
        read_web(write(text(["Host genus", *genera], ["Host species", *epithets], *body)))
    )
    body = [[*name.split(), *counts] for name, counts in WEB.items()]
    assert is_clean(read_web(write(text(["Insect genus", "Insect species", *WEB.index], *body))))
    assert is_clean(read_web(CASES / "plants-in-columns.xlsx", transpose=True))


def test_a_lone_label_above_or_under_the_corner_is_part_of_it(write):
    body = [[name, *counts] for name, counts in WEB.items()]
    gap = [""] * 4
    for header in (
        [["plant", *WEB.index], ["herbivore", "", *gap]],
        [["", "Host plants", *gap], ["Insect", *WEB.index]],
    ):
        assert is_clean(read_web(write(text(*header, *body))))
    assert is_clean(read_web(write(text(["", "Plants of Chamela", "", "", ""]) + WEB.to_csv())))
    assert (
        read_matrix(write(",Focal species,,\n" + MATRIX.T.rename_axis("").to_csv())).to_dict()
        == MATRIX.to_dict()
    )


def test_a_row_of_guilds_takes_no_species_away(write):
    guilds = ["", "", "Herbivores", "", "Parasitoids"]
    assert is_clean(read_web(write(text(guilds) + WEB.to_csv())))


def test_effort_beside_the_names_is_no_species(write):
    genera, epithets = stacked(WEB.columns)
    body = [[name, 7.5 + k * k, k + 1, *counts] for k, (name, *counts) in enumerate(ROWS)]
    for header in (
        [["Host", "Sample size", "No.", *WEB.columns]],
        [["", "", "", *genera], ["Host", "Sample size", "No.", *epithets]],
        [
            ["", "", "Genus", *genera],
            ["", "", "Species", *epithets],
            ["Host", "Leaf area", "ID", *[""] * 4],
        ],
        [
            ["", "", "Genus", *genera],
            ["", "", "Species", *epithets],
            ["Plant", "Trees", "#", 1, 2, 3, 4],
        ],
    ):
        assert is_clean(read_web(write(text(*header, *body)))), header
    header = [["", "Genus", *genera], ["", "Species", *epithets], ["Host", "Trees", *[""] * 4]]
    assert is_clean(read_web(write(text(*header, *(row[:2] + row[3:] for row in body)))))


@pytest.mark.parametrize("numbers", [[41, 17, 9, 30, 12], [0.5, 1.2, 0.8, 0.3, 1]])
def test_a_species_unlike_the_rest_is_noted_whatever_its_name(write, numbers):
    odd = WEB.assign(**{"Sana sana": numbers})
    long = odd.stack().rename_axis(["plant", "insect"]).rename("n")
    for table in (odd, long):
        path = write(table.to_csv())
        assert "'Sana sana' is read as a species, but is unlike" in notes(web := read_web(path))
        assert is_clean(read_web(path, **remedies(web)))
    assert remedies(read_web(CASES / "not-a-species.csv")) == {"ignore": "Unparasitized"}


def test_an_odd_species_is_seen_across_webs_too_small_to_show_it():
    odd = WEB.assign(Healthy=[41, 17, 9, 30, 12])
    survey = read_survey({k: odd.iloc[k : k + 2] for k in range(4)})
    assert remedies(survey) == {"ignore": "Healthy"}


def test_placeholders_are_noted_with_a_way_to_drop_them(write):
    path = CASES / "placeholders.csv"
    assert remedies(read_web(path)) == {"ignore": "?,unidentified"}
    assert is_clean(read_web(path, ignore="?,unidentified"))
    assert is_clean(read_survey(path, ignore="?,unidentified").webs["placeholders"])
    with pytest.raises(ss.InputError, match="no column 'unidentifed'"):
        read_web(path, ignore="unidentifed")
    names = ["???", "Unknown", "Indet.", "not identified", "UNID larva", "no name", "muerta", "sp."]
    for name in [*names, "Unidentified sp. 1", "Unknown B", "Undulambia striata"]:
        web = read_web(write(text(HEADER, *LINKS, ["Cordia alba", name, 1])))
        assert (remedies(web).get("ignore") == name) == (name in names), name


@pytest.mark.parametrize(
    "sheet",
    [
        [["Collected in the dry season."], ["Please cite us."]],
        [["Title", "Moths"], ["Year", 2016], ["Author", "N. N."]],
        [["Column", "Type", "Meaning"], ["plant", "text", "the host"], ["count", "text", "larvae"]],
    ],
)
def test_a_sheet_of_prose_is_passed_over(tmp_path, sheet):
    for table in ([HEADER, *LINKS], [HEADER[:2], *(link[:2] for link in LINKS)]):
        path = save_workbook(tmp_path / "a.xlsx", {"Hoja1": sheet, "Hoja2": table})
        assert (read_web(path) > 0).to_dict() == (WEB > 0).to_dict()
        assert "passed over sheet 'Hoja1'" in notes(read_survey(path))


def test_names_may_come_last(write):
    for rows in ([*ROWS, ["plant", *WEB.columns]], [*ROWS, WEB.columns], [*LINKS, HEADER]):
        assert is_clean(read_web(write(text(*rows, mark="\t"))))


@pytest.mark.parametrize("mark", ["NA", "?", "x", "many", ""])
def test_an_unknown_count_may_be_present_or_absent(write, mark):
    long = text(HEADER, *LINKS[:-1], [*LINKS[-1][:2], mark])
    wide = text(["plant", *WEB.columns], *ROWS[:-1], ["Piper hirsutum", 0, mark, 0, 0])
    for content in (long, wide) if mark else (long,):
        assert is_clean(read_web(write(content), unknown_counts="present"))
        assert read_web(write(content), unknown_counts="absent").sum(axis=None) == 19


def test_a_web_of_ticks_is_read_on_request(write):
    path = write(WEB.map(lambda n: "x" if n else "").to_csv())
    assert read_web(path, unknown_counts="present").to_dict() == (WEB > 0).to_dict()
    for refused in (path, CASES / "unknown-count.csv"):
        with pytest.raises(ss.InputError, match='unknown_counts="present"'):
            read_web(refused)


@pytest.mark.parametrize(
    ("one", "other", "merged"),
    [
        ("2016", "2016.0", True),
        ("2016", "2016,00", True),
        ("2016-07-01", "2016-07-01 00:00:00", True),
        ("wet", "Wet", True),
        ("1", "01", False),
        ("1.1", "1.10", False),
        ("plot_1", "Plot-01", False),
        ("control", "contrl", False),
    ],
)
def test_fields_that_differ_in_spelling_are_merged_or_noted(write, one, other, merged):
    survey = read_survey(write(text(*beside("when", [one, other, one] * 3), mark="\t")), by="when")
    assert set(survey.webs) == ({one} if merged else {one, other})
    assert repr(other) in notes(survey)
    apart = read_survey({f"a~{one}": WEB, f"b~{other}": WEB + 1}, names="{site}~{when}")
    assert apart.fields["when"].str.lower().nunique() == 2 - merged and repr(other) in notes(apart)


@pytest.mark.parametrize(
    "values", [("1", "-1"), ("N+", "N-"), ("1.1", "11"), ("grazed", "ungrazed")]
)
def test_fields_that_differ_get_no_note(write, values):
    assert not notes(read_survey(write(text(*beside("t", [*values, values[0]] * 3))), by="t"))


@pytest.mark.parametrize(
    ("corner", "turned"),
    [
        ("competitor", True),
        ("neighbour \\ focal", True),
        ("effect of / on", True),
        ("from → to", True),
        ("Effect of row on column", True),
        ("focal (columns), neighbours (rows)", True),
        ("focal", False),
        ("focal \\ competitor", False),
        ("effect on / of", False),
        ("effect of column on row", False),
        ("name of species", False),
    ],
)
def test_the_corner_of_an_interaction_matrix_is_obeyed(write, corner, turned):
    path = write((MATRIX.T if turned else MATRIX).rename_axis(corner).to_csv())
    assert read_matrix(path).to_dict() == MATRIX.to_dict()
    assert bool(notes(read_matrix(path))) == turned
    assert read_matrix(path, transpose=turned).to_dict() == MATRIX.to_dict()


def test_a_corner_that_gives_no_order_is_questioned(write):
    matrix = read_matrix(write(MATRIX.rename_axis("effect of competitor on focal").to_csv()))
    assert matrix.to_dict() == MATRIX.to_dict() and "transpose" in remedies(matrix)
    assert read_matrix(CASES / "fits/competitors-in-rows.csv").to_dict() == MATRIX.to_dict()


def test_an_absent_pair_is_named_unless_the_network_is_sparse(write):
    assert "effect of 'poppy' on 'clover', so it is taken as 0" in notes(
        read_matrix(CASES / "fits/absent-pair.csv")
    )
    chain = text(["source", "target", "weight"], *([f"s{k}", f"s{k + 1}", 0.1] for k in range(6)))
    assert not notes(read_matrix(write(chain), diagonal=1))


@pytest.mark.parametrize(("name", "offered"), [("lambda", True), ("Samen", True), ("year", False)])
def test_a_rate_that_is_passed_over_offers_a_model(name, offered):
    matrix = read_matrix(FITS.rename(columns={"lambda": name}))
    assert repr(name) in notes(matrix) and ("model" in remedies(matrix)) == offered


def test_an_arrow_in_the_corner_points_along_the_columns(write):
    with pytest.warns(ss.InputWarning, match="the corner says"):
        web = ss.datasets.read_web(write("Plants →,oak,ash\nx,1,0\ny,1,1\nz,0,2\n"))
    assert web.index.tolist() == ["oak", "ash"]
