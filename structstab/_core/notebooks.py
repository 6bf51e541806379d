"""How results show in Jupyter: a title, a few facts, and the start of a table."""

import html
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from structstab._core.readable import value_text

_MOST_ROWS, _MOST_COLUMNS, _MOST_ITEMS = 10, 12, 8
_LONGEST_CELL, _LONGEST_FACT = 160, 600
_LEFT = ' style="text-align:left"'


@dataclass(frozen=True)
class Summary:
    """What a result shows, all as plain values.

    Attributes
    ----------
    facts
        By name. Those that are None or empty are left out.
    table
        The attribute that holds the DataFrame to show, if there is one.
    """

    title: str
    facts: Mapping[str, object] = field(default_factory=dict)
    table: str | None = None


class Summarised:
    """A result that Jupyter shows as a small table."""

    def _summary(self) -> Summary:
        raise NotImplementedError

    def _repr_html_(self) -> str:
        summary = self._summary()
        facts = {name: _text(value) for name, value in summary.facts.items() if value is not None}
        rows = "".join(
            f"<tr><th{_LEFT}>{_escaped(name)}</th>"
            f"<td{_LEFT}>{_escaped(text, _LONGEST_FACT)}</td></tr>"
            for name, text in facts.items()
            if text
        )
        parts = [f"<p><strong>{_escaped(summary.title)}</strong></p>"]
        parts += [f"<table><tbody>{rows}</tbody></table>"] if rows else []
        parts += [_table(getattr(self, summary.table), summary.table)] if summary.table else []
        box = 'class="tex2jax_ignore mathjax_ignore" style="overflow-x:auto"'
        return f"<div {box}>{''.join(parts)}</div>"


def _table(frame: Any, attribute: str) -> str:
    shown = frame.iloc[:_MOST_ROWS, :_MOST_COLUMNS]
    columns = [(name, column.tolist()) for name, column in shown.items()]
    if type(frame.index).__name__ != "RangeIndex":
        columns.insert(0, (frame.index.name or "", shown.index.tolist()))
    missing = [[False] * len(shown)] * (len(columns) - shown.shape[1]) + [
        gaps.tolist() for _, gaps in shown.isna().items()
    ]
    laid = []
    for (name, values), gaps in zip(columns, missing, strict=True):
        side = _LEFT * any(isinstance(value, str | tuple) for value in values)
        texts = ["–" if gap else _text(value) for value, gap in zip(values, gaps, strict=True)]
        cells = [f"<td{side}>{_escaped(text)}</td>" for text in texts]
        laid.append([f"<th{side}>{_escaped(str(name))}</th>", *cells])
    head, *body = [f"<tr>{''.join(row)}</tr>" for row in zip(*laid, strict=True)] or [""]
    cuts = [
        f"{part} of {whole:,} {unit}"
        for part, whole, unit in zip(shown.shape, frame.shape, ("rows", "columns"), strict=True)
        if part < whole
    ]
    extent = f"The first {' and '.join(cuts)} of" if cuts else "From"
    return (
        f"<table><thead>{head}</thead><tbody>{''.join(body)}</tbody></table>"
        f"<p><small>{extent} <code>.{attribute}</code></small></p>"
    )


def _text(value: Any) -> str:
    if isinstance(value, tuple | list):
        more = [f"and {len(value) - _MOST_ITEMS:,} more"] * (len(value) > _MOST_ITEMS)
        return ", ".join([*map(_text, value[:_MOST_ITEMS]), *more])
    return value_text(value)


def _escaped(text: str, longest: int = _LONGEST_CELL) -> str:
    """MathJax reads the text after entities are decoded, but finds no formula across elements."""
    text = text if len(text) <= longest else f"{text[: longest - 1]}…"
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(text))
