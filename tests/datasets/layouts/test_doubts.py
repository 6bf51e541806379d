"""Files that can be read, but probably not as their author meant."""

import pytest

import structstab as ss
from structstab.datasets import read_matrix, read_survey, read_web

SUMMED = "plant,a,Gesamt,b\np,1,3,2\nq,1,4,3\nr,1,2,1\n"


@pytest.mark.parametrize(
    ("content", "options", "note"),
    [
        (SUMMED, {}, "'Gesamt' equals the sum"),
        (SUMMED, {"resource": "plant"}, "'Gesamt' equals the sum"),
        (",a,b,No. of galls\np,1,0,\nMean,0,1,9\n", {}, "'Mean', 'No. of galls' is read as"),
        ("plant,insect\np,a\nq,none\n", {}, "'none' is read as a species"),
        ("plant,insect,larvae\np,a,2\nq,b,\n", {}, "'larvae' is not used"),
        ("herbivore,p,q\na,1,0\nb,1,1\n", {}, "headed 'herbivore', but read as plants"),
        ("Pflanze,a,b\n1.1,1,0\n1.2,1,1\n", {}, "'Pflanze', is read as a species"),
        (",a,b\np,1,0\nq,1,1\n", {"synonyms": {"z": "a"}}, "None of the synonyms"),
    ],
)
def test_a_doubtful_web_gets_a_note(write, content, options, note):
    with pytest.warns(ss.InputWarning, match=note):
        read_web(write(content), **options)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("plant,morphospecies,count\np,1,3\nq,2,2\n", {}, "looks like a long table"),
        ("Var1,Var2,Freq\np,a,3\nq,b,2\n", {"resource": "Var1"}, "looks like a long table"),
        ("plant,insect,present\np,a,yes\nq,a,no\n", {}, "'present' may hold the counts"),
    ],
)
def test_a_long_table_does_not_pass_for_something_else(write, content, options, message):
    with pytest.raises(ss.InputError, match=message):
        read_web(write(content), **options)


@pytest.mark.filterwarnings("ignore::structstab.InputWarning")
def test_codes_and_row_numbers_are_not_species_or_weights(write):
    for content in ("plant_id,a,b\n1,1,0\n2,0,1\n2,1,1\n", '"",a,b,plant\n1,1,0,p\n2,1,2,q\n'):
        assert read_web(write(content)).to_numpy().tolist() == [[1, 0], [1, 2]]
    assert read_matrix(write("from,to,year\na,b,2016\nb,a,2017\n")).to_numpy().max() == 1
    synonyms = write('"",name,accepted\n1,b,a\n', "synonyms.csv")
    assert list(read_web(write(",a,b\np,1,2\n"), synonyms=synonyms)) == ["a"]


def test_a_doubtful_matrix_gets_a_note(write):
    with pytest.warns(ss.InputWarning, match="diagonal is all 0"):
        read_matrix(write(",a,b\na,0,1\nb,1,0\n"))
    with pytest.warns(ss.InputWarning, match="'alpha' is taken as the weights"):
        read_matrix(write("from,to,alpha\na,a,1\nb,b,2\n"))


def test_a_turned_web_a_copy_and_an_extra_column_in_a_folder(write, tmp_path):
    first, second, third, fourth = list(ss.datasets.example_survey().webs.values())[:4]
    webs = {"a": first, "b": second.assign(height=2), "c": third, "d": fourth.T, "e": first}
    for name, web in webs.items():
        write(web.to_csv(), f"{name}.csv")
    with pytest.warns(ss.InputWarning):
        survey = read_survey(tmp_path, ignore="height")
    assert "height" not in survey.webs["b"]
    assert "herbivores of 'd' are mostly plants" in survey.notes[-2]
    assert "'e' of 'a'" in survey.notes[-1]


@pytest.mark.parametrize("growth", ['"x"\n"b" 0.8\n"a" 1\n', '"","x"\n"1",1\n"2",0.8\n'])
def test_vectors_as_r_writes_them(cli, write, growth):
    pool, plain = write(",a,b\na,1,.5\nb,.2,1\n"), write("a,1\nb,0.8\n", "plain.csv")
    found = cli("stability", pool, "--growth", write(growth, "growth.txt"))
    assert found.code == 0 and found.out == cli("stability", pool, "--growth", plain).out
