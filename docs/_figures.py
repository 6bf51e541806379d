"""Draws the manual's figures into docs/figures: ``python docs/_figures.py [NAME ...]``.

Each function under `@figure` draws the file of its name, from the examples of a page.
"""

import contextlib
import doctest
import functools
import re
import sys
import tempfile
from pathlib import Path

from matplotlib.figure import Figure

import structstab as ss

DOCS = Path(__file__).resolve().parent
BLOCK = re.compile(r'^```(\w+)(?: title="(.*?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
FIGURES = {}


def figure(function):
    FIGURES[function.__name__.replace("_", "-")] = function
    return function


@functools.cache
def examples(page):
    """Writes a page's files, runs its Python, and gives the names that this defines."""
    names = {}
    for language, title, text in BLOCK.findall((DOCS / f"{page}.md").read_text("utf-8")):
        if title:
            Path(title).write_text(text, "utf-8")
        for example in doctest.DocTestParser().get_examples(text) if language == "pycon" else ():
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


def main(names):
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for name in names or FIGURES:
            canvas = Figure(figsize=(6.4, 4.2), layout="constrained")
            FIGURES[name](canvas.add_subplot())
            canvas.savefig(DOCS / "figures" / f"{name}.png", dpi=120)


if __name__ == "__main__":
    main(sys.argv[1:])
