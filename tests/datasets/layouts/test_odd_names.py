import pytest

import structstab as ss


def test_a_name_that_looks_like_a_formula_is_text(write):
    web = ss.datasets.read_web(write("plant,=A1&B1,b\n=x,1,1\ny,0,1\n"))
    assert (web.columns[0], web.index[0]) == ("=A1&B1", "=x")


def test_dropping_every_row_is_a_clear_error(write):
    text = "=;;a;b;c\n;a;target;.4;.2\n;b;target;1;.1\n;001;target;.2;.3\n;c;target;;1\n"
    with pytest.raises(ss.InputError):
        ss.datasets.read_matrix(write(text), blank_names="drop")
