"""Figures that can go into a journal."""

import io
import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import structstab as ss

WEB = pd.DataFrame([[4, 0, 1], [0, 7, 2], [0, 0, 0]], ["oak", "$x$", "bare"], ["a", "b", "c"])


@pytest.fixture(autouse=True)
def closed():
    yield
    plt.close("all")


def test_a_webs_links_have_widths_by_their_counts_and_fill_their_boxes():
    ax = ss.plot.web(WEB, sort=False)
    bands = np.array([path.vertices[:4, 0] for path in ax.collections[0].get_paths()])
    for widths in (bands[:, 1] - bands[:, 0], bands[:, 2] - bands[:, 3]):
        assert widths / widths.sum() == pytest.approx(np.array([4, 1, 7, 2]) / 14)
    oak, other, a, b, c = ([box.get_x(), box.get_x() + box.get_width()] for box in ax.patches)
    assert [*oak, *other] == pytest.approx([bands[0, 0], bands[1, 1], bands[2, 0], bands[3, 1]])
    assert [*a, *b, *c] == pytest.approx(
        [*bands[0, :1:-1], *bands[2, :1:-1], bands[1, 3], bands[3, 2]]
    )
    assert [text.get_text() for text in ax.texts] == ["oak", r"\$x\$", "a", "b", "c"]


def test_a_shuffled_chain_is_drawn_without_a_crossing():
    chain, rng = np.eye(6, 7) + np.eye(6, 7, 1), np.random.default_rng(1)
    ax = ss.plot.web(chain[rng.permutation(6)][:, rng.permutation(7)])
    below, above = np.array([path.vertices[[0, 3], 0] for path in ax.collections[0].get_paths()]).T
    assert below.argsort().tolist() == above.argsort().tolist()


@pytest.mark.parametrize(("size", "named"), [(90, 90), (300, 103)])
def test_a_large_webs_names_never_overlap(size, named):
    rng = np.random.default_rng(1)
    ax = ss.plot.web(rng.geometric(0.2, size) * (rng.integers(5, size=size) == np.c_[:5]))
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts[5:]]
    assert len(boxes) == named and not any(map(type(boxes[0]).overlaps, boxes, boxes[1:]))


def test_long_latin_names_fit_the_figure_and_stay_apart():
    names = [f"Thaumetopoea processionea morphospecies {k}" for k in (1, 2)]
    ax = ss.plot.web(pd.DataFrame([[1, 2]], ["Handroanthus chrysanthus"], names))
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert all(box.y0 >= 0 and box.y1 <= ax.figure.bbox.y1 for box in boxes)
    assert len({text.get_text() for text in ax.texts}) == 3


def test_text_stays_text_however_a_figure_is_saved(drawing, tmp_path):
    result = ss.domain(np.eye(3) + 0.1, seed=1)
    for figure in (ss.plot.web(WEB).figure, result.figures["matrix"]):
        figure.savefig(file := io.BytesIO(), format="pdf")
        assert b"/Type3" not in file.getvalue() and b"/FontFile2" in file.getvalue()
    result.save(tmp_path, figures="svg")
    svg = (tmp_path / "matrix.svg").read_text("utf-8")
    width = float(re.search(r'width="([\d.]+)pt', svg)[1])
    smallest = min(map(float, re.findall(r"font(?:-size)?: ([\d.]+)px", svg)))
    assert ">Effect of</text>" in svg and smallest * (85 / 25.4 * 72) / width >= 7


def test_a_figure_of_the_users_own_keeps_its_size():
    figure, ax = plt.subplots(figsize=(4.4, 3.2))
    ss.plot.domain(np.eye(2), ax)
    assert figure.get_size_inches().tolist() == [4.4, 3.2]


def test_no_figure_is_drawn_of_nothing():
    assert list(ss.rank(np.eye(2) + 0.1, [0, 1]).figures) == []
    assert "beta" not in ss.assembly.island(richness=9, islands=1, seed=1).figures
    one_pool = ss.Survey({"north": WEB[["a", "b"]], "south": WEB[["b", "c"]]})
    assert list(ss.rank_survey(one_pool, seed=1).figures) == ["percentiles"]
