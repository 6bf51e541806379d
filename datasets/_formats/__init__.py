"""From bytes to sheets of cells: text, workbooks and arrays."""

from structstab.datasets._formats.arrays import Array, measure_array, read_array, read_sparse
from structstab.datasets._formats.options import Columns, Dialect, Labels, Layout, column_names
from structstab.datasets._formats.sheet import Mask, Sheet, Texts
from structstab.datasets._formats.text import decode, first_lines, measure_text, read_text
from structstab.datasets._formats.workbook import Workbook, first_rows

__all__ = [
    "Array",
    "Columns",
    "Dialect",
    "Labels",
    "Layout",
    "Mask",
    "Sheet",
    "Texts",
    "Workbook",
    "column_names",
    "decode",
    "first_lines",
    "first_rows",
    "measure_array",
    "measure_text",
    "read_array",
    "read_sparse",
    "read_text",
]
