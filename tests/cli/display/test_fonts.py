"""Names in scripts that the figures' font lacks."""

import io

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.font_manager import fontManager

import structstab as ss

# Of the fonts that come with Matplotlib, STIXGeneral has the first, and none has the second.
ELSEWHERE, NOWHERE = "\N{HIRAGANA LETTER NO}", "\N{CUNEIFORM SIGN A}"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", ["png", "pdf", "svg"])
def test_a_letter_comes_from_another_font_that_has_it(form):
    names = [f"a{ELSEWHERE}", "b", "c", "d"]
    A = pd.DataFrame(0.1 + np.eye(4), names, names)
    figures = [ss.plot.web(A).figure, *ss.subsets(A, [1, 1, 1, 1]).figures.values()]
    for figure in figures:
        figure.savefig(io.BytesIO(), format=form)  # Matplotlib warns of each box.
    plt.close("all")


def test_a_letter_that_no_font_has_gets_one_note(cli, write, tmp_path, drawing, monkeypatch):
    own = [f for f in fontManager.ttflist if f.fname.startswith(matplotlib.get_data_path())]
    monkeypatch.setattr(fontManager, "ttflist", own)
    for name, notes in ((ELSEWHERE, 0), (NOWHERE, 1)):
        path = write(
            f"focal,neighbour,alpha,r\n{name},{name},1,1\n{name},b,0,1\nb,{name},0,1\nb,b,1,1"
        )
        outcome = cli("subsets", path, "--out", tmp_path / "out", "--figures", "pdf")
        report = (tmp_path / "out" / "report.html").read_text("utf-8")
        assert outcome.code == 0
        assert outcome.err.count("Some names have") == report.count("Some names have") == notes
