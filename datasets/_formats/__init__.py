"""From bytes to sheets of cells: text, workbooks, arrays, R, MATLAB and DataFrames."""

from structstab.datasets._formats import vocabulary
from structstab.datasets._formats.arrays import Array, measure_array, read_array, read_sparse
from structstab.datasets._formats.compression import (
    MOST_BYTES,
    check_bytes,
    compression_of,
    decompressed,
    decompressed_size,
    plain_name,
)
from structstab.datasets._formats.frames import cell_text, cell_texts, read_frame
from structstab.datasets._formats.matlab import read_matlab
from structstab.datasets._formats.objects import named
from structstab.datasets._formats.options import (
    BlankNames,
    Columns,
    Dialect,
    Labels,
    Layout,
    TableLike,
    UnknownCounts,
    column_names,
)
from structstab.datasets._formats.r.variables import MOST_R_BYTES, read_r
from structstab.datasets._formats.sheet import Ledger, Mask, Sheet, Texts
from structstab.datasets._formats.signatures import (
    SIGNATURE_BYTES,
    language_of,
    refuse_documents,
    refuse_foreign,
)
from structstab.datasets._formats.text import decode, first_lines, measure_text, read_text
from structstab.datasets._formats.workbook import Workbook, first_rows
