"""Draws the manual's figures into docs/figures: ``python docs/_figures.py [NAME ...]``.

Each function under `@figure` draws the file of its name, from the examples of a page. The
gallery's figures are drawn by the code that stands above each.
"""

import contextlib
import doctest
import functools
import re
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.patches import Wedge
from PIL import Image

import structstab as ss
from structstab._figures import SIZE, JournalFigure

DOCS = Path(__file__).resolve().parent
BLOCK = re.compile(r'^```(\w+)(?: title="(.*?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
FIGURES = {}


def figure(function):
    FIGURES[function.__name__.replace("_", "-")] = function
    return function


def panels(ax, count, size):
    """Replaces the axes by a row of them."""
    canvas = ax.figure
    canvas.clear()
    canvas.set_size_inches(size)
    return canvas.subplots(1, count)


@functools.cache
def examples(page, *, python=True):
    """Writes a page's files, runs its Python, and gives the names that this defines."""
    names = {}
    for language, title, text in BLOCK.findall((DOCS / f"{page}.md").read_text("utf-8")):
        if title:
            Path(title).write_text(text, "utf-8")
        elif python and language == "pycon":
            for example in doctest.DocTestParser().get_examples(text):
                exec(example.source, names)
    return names


def dry_fits():
    examples("coexistence")
    fits = ss.datasets.read_fits(
        "fits.csv", where="treatment=dry", model="annual-plant", rates="rates.csv"
    )
    return fits.matrix(), fits.growth()


@figure
def coexistence_plane(ax):
    ss.plot.coexistence(examples("coexistence")["found"], ax)


@figure
def comparing_sites(ax):
    ss.plot.comparison(examples("comparing")["found"], ax)


@figure
def comparing_effort(ax):
    ss.plot.effort(examples("comparing")["found"], ax)


@figure
def fitting_curves(ax):
    ss.plot.fitted_curves(examples("fitting")["fitted"], ax)


@figure
def stress_curve(ax):
    ss.plot.stress(examples("stress")["stress"], ax)


@figure
def coexistence_triangle(ax):
    A, K = dry_fits()
    ss.plot.pair_domains(A, ax, K=K, title="dry")


@figure
def coexistence_invasions(ax):
    ss.plot.invasions(ss.invasion_graph(*dry_fits()), ax, title="dry")


@figure
def single_web_grid(ax):
    examples("single-web")
    web = ss.datasets.read_web("meadow.csv")
    ss.plot.mutualism(ss.mutualism_grid(web, competition=0.2, seed=1), ax)


@figure
def omega(ax):
    cases = {"No competition": 0, "Competition 0.5": 0.5, "Competition 0.8": 0.8}
    for panel, (title, a) in zip(panels(ax, 3, (7.5, 3.1)), cases.items(), strict=True):
        edge, value = np.degrees(np.arctan(a)), ss.omega([[1, a], [a, 1]]).value
        panel.add_patch(Wedge((0, 0), 1, 0, 90, color="0.9"))
        panel.add_patch(Wedge((0, 0), 1, edge, 90 - edge, color="#0072B2"))
        centred = {"ha": "center", "va": "center"}
        panel.text(0.5, 0.5, f"both: {value**2:.0%}", color="white", rotation=45, **centred)
        if a:
            panel.text(0.7, 0.13, "only 1", **centred)
            panel.text(0.17, 0.75, "only 2", **centred)
        panel.set(xlim=(0, 1.02), ylim=(0, 1.02), xticks=[], yticks=[], aspect=1)
        panel.set(title=f"{title}\nω = {value:.2f}")
        panel.set(xlabel="Capacity for species 1", ylabel="Capacity for species 2")
        panel.spines[["top", "right"]].set_visible(False)


@figure
def tutorial_null(ax):
    examples("tutorial")
    survey = ss.datasets.read_survey("survey.csv", resource="plant", by="plot,habitat")
    ss.plot.null_distribution(ss.rank_survey(survey, seed=1).ranks["3_hedge"], ax)


@figure
def selection_twins(ax):
    left, right = panels(ax, 2, (8, 3.4))
    survey = examples("selection")["made"].survey
    ss.plot.percentiles(ss.rank_survey(survey, pool_by="year", samples=99, seed=1), left)
    ss.plot.twins(ss.twin_test(survey, seed=1), right)
    right.set_title("", loc="left")


@figure
def cooperation_cascade(ax):
    examples("cooperation", python=False)
    ss.plot.cascade(ss.prune(pd.read_csv("benefits.csv")), ax)


@figure
def stages_diversity(ax):
    for overlap, colour in {0.1: "#0072B2", 0.9: "#E69F00"}.items():
        run = ss.assembly.stages(connectance=0.3, overlap=overlap, seed=1)
        ss.plot.diversity(run, ax=ax, color=colour, label=f"overlap {overlap}")
    ax.legend(frameon=False)


@figure
def sweeps_richness(ax):
    examples("sweeps", python=False)
    table = ss.assembly.sweep("sweep.toml", "sweep", jobs=1).table
    for (value, rows), marker in zip(table.groupby("uniqueness"), "ox", strict=True):
        ax.plot(rows["connectance"], rows["steady_richness"], marker, label=f"uniqueness {value:g}")
    ax.set(xlabel="Connectance", ylabel="Richness", xticks=[0.25, 0.5], xlim=(0.1, 0.65))
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False)


@figure
def method_volume(ax):
    sizes = np.arange(2, 51, 2)
    values = np.array([ss.omega(0.9 * np.eye(S) + 0.1, seed=1).value for S in sizes])
    left, right = panels(ax, 2, (7, 3))
    left.semilogy(sizes, (values / 2) ** sizes)
    left.set(xlabel="Species", ylabel="Ω")
    right.plot(sizes, values)
    right.set(xlabel="Species", ylabel="ω", ylim=(0, 1))


def gallery():
    names, text = {}, (DOCS / "gallery.md").read_text("utf-8")
    for code, name in re.findall(r"```pycon\n(.*?)```\s+!\[.*?\(figures/(.+?)\.png", text, re.S):
        exec(code.replace(">>> ", ""), names)
        yield name, names["ax"].figure
        plt.close("all")


def save(canvas, name):
    path = DOCS / "figures" / f"{name}.png"
    canvas.savefig(path, dpi=120)
    Image.open(path).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(path)


def main(names):
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for name, draw in FIGURES.items():
            if name in names or not names:
                canvas = JournalFigure(figsize=SIZE, layout="constrained")
                draw(canvas.add_subplot())
                save(canvas, name)
        for name, canvas in gallery() if {*names} - {*FIGURES} or not names else ():
            if name in names or not names:
                save(canvas, name)


if __name__ == "__main__":
    main(sys.argv[1:])
