"""Reading a matrix of genes by samples: a table, a DataFrame or AnnData."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from wfbh._base.errors import InputError, quoted
from wfbh._base.notes import public
from wfbh._base.spelling import option, renamed
from wfbh._base.types import FilePath, Id, is_pandas
from wfbh._design.sheet import SampleTable
from wfbh._read.columns import gene_columns
from wfbh._read.formats.genes.result_table import has_tests
from wfbh._read.formats.taxa.count_table import choose
from wfbh._read.formats.taxa.large_table import Choice, read_columns
from wfbh._read.origin import origin
from wfbh._read.samples import sample_table
from wfbh._read.single_cell.cells import Cells, cells_in_file, cells_of
from wfbh._read.single_cell.signs import is_anndata, is_hdf5
from wfbh._read.single_cell.stores import ObjectStore, from_file
from wfbh._read.source import Source
from wfbh._read.table import Grid, Table, filled, key, texts

# What featureCounts, HOMER and their like put beside the samples.
_ABOUT_GENES = frozenset({"chr", "chromosome", "start", "end", "strand", "length", "description"})
_ID_ENDINGS = ("id", "ids", "name", "names", "symbol", "symbols", "ensembl", "entrez")
_ROWS_LOOKED_AT = 2000
_ONLY_ANNDATA = "applies only to AnnData."


@dataclass(frozen=True)
class SheetFile:
    """A sample sheet that was read without pandas, which takes long to import."""

    table: SampleTable
    attrs: Mapping[str, Any]

    def __len__(self) -> int:
        return len(self.table.names)


@dataclass(frozen=True, repr=False)
class Expression:
    """A matrix as it was given: genes may recur, and may be its rows or its columns."""

    rows: Sequence[list[str]]
    """Each kind of name that the rows have, the likeliest to be their ids first."""
    columns: list[str]
    values: Any
    """Dense or sparse."""
    attrs: Mapping[str, Any] = field(default_factory=dict)
    cells: Any = None
    """AnnData's `obs`, with a row for each of `columns`."""
    layer: str = ""
    sheet: SheetFile | None = None

    @property
    def sheet_columns(self) -> list[Id]:
        if self.sheet is not None:
            return self.sheet.table.header
        return [] if self.cells is None else list(self.cells.columns)

    def __len__(self) -> int:
        return len(self.rows[0])

    def __repr__(self) -> str:
        return f"<Expression: {len(self):,} rows by {len(self.columns):,} columns>"


@public
def read_expression(
    path: FilePath,
    samples: FilePath | None = None,
    *,
    id_column: str | int | None = None,
    layer: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    sample_column: str | int | None = None,
    samples_sheet: str | None = None,
) -> Any:
    """Read a matrix of expression values for `pathways`, from a table or an .h5ad file.

    Unlike `read_counts` it lets a gene recur, keeps every column of gene ids until the
    annotations settle which is used, and passes over featureCounts' columns of positions.

    Parameters
    ----------
    path : str or path
        A table of genes by samples or of samples by genes, or AnnData's .h5ad.
    samples : str or path, optional
        Its sample sheet, which `pathways` then need not be given.
    id_column : str or int, optional
        The column of gene ids: a name, or a number from 1. For AnnData, a column of `var`.
    layer : str, optional
        Which matrix of AnnData: "X", "raw" or a layer. By default counts, if it has any.
    decimal : str, optional
        "." or ","; needed only where `1.234` could be either.
    sheet : str, optional
        The sheet of a workbook.
    sample_column, samples_sheet : optional
        For `samples`: its column of sample names, and its sheet if it is a workbook.

    Returns
    -------
    object
        The matrix, to be passed to `pathways` or `gene_test`.

    Examples
    --------
    >>> wfbh.read_expression("examples/pathways/counts.tsv")
    <Expression: 1,200 rows by 12 columns>
    """
    matrix = _matrix(path, id_column, layer, decimal, sheet)
    if samples is None:
        return matrix
    with renamed(sheet="samples_sheet"):
        read = sample_table(
            samples, sample_column=sample_column, decimal=decimal, sheet=samples_sheet
        )
    return replace(matrix, sheet=SheetFile(*read))


def _matrix(
    path: FilePath,
    id_column: str | int | None,
    layer: str | None,
    decimal: str | None,
    sheet: str | None,
) -> Expression:
    if is_hdf5(path):
        source, cells = from_file(path, partial(cells_in_file, layer=layer))
        return _of_cells(cells, id_column, origin(source, {"id_column": id_column}))
    source = Source(path, sheet=sheet)
    if source.container == "hdf5":
        raise source.error("an .h5ad is read only from a plain file. Decompress it to one.")
    if layer is not None:
        raise source.error(f"{option('layer')} {_ONLY_ANNDATA}")
    read = read_columns(source, _below_titles, partial(_choose, id_column), decimal)
    attrs = origin(source, {"id_column": id_column})
    return Expression(list(map(texts, read.text)), texts(read.names), read.values, attrs)


def as_expression(genes: Any, layer: str | None) -> Expression:
    if isinstance(genes, str | os.PathLike):
        read: Expression = read_expression(genes, layer=layer)
        return read
    if is_anndata(genes):
        return _of_cells(cells_of(ObjectStore(genes), layer), None, {})
    if layer is not None:
        raise InputError(f"{option('layer')} {_ONLY_ANNDATA} Give it to read_expression.")
    if isinstance(genes, Expression):
        return genes
    if is_pandas(genes, "DataFrame"):
        return _of_frame(genes)
    raise InputError(
        "With samples or a variable, genes must be a matrix with names: a DataFrame, AnnData or "
        f"a file; got {type(genes).__name__}."
    )


def _below_titles(grid: Grid) -> Table:
    """By the first rows alone, so that the rest can take the fast path."""
    usual = Counter(map(filled, grid.top)).most_common(1)[0][0]
    return grid.table(
        grid.first(lambda row: filled(row) >= max(2, usual - 1)) or 0, has_header=True
    )


def _choose(id_column: str | int | None, whole: Table) -> Choice:
    table = whole.take(range(min(len(whole.lines), _ROWS_LOOKED_AT)))
    _refuse_results(table.source, table.header or [])
    (first,), numbers = choose(table)
    ids = list(dict.fromkeys([first, *gene_columns(table)]))
    samples = [i for i in numbers if i not in ids and key(table.label(i)) not in _ABOUT_GENES]
    if id_column is not None:
        ids = [table.find(id_column, "id_column")]
    return Choice(ids, [index for index in samples if index not in ids])


def _refuse_results(source: Source | None, header: list[str]) -> None:
    """A sample may be called P, but not beside a fold change."""
    if has_tests(header) and any(word in key(x) for x in header for word in ("fold", "logfc")):
        message = (
            "is a result table, with p-values and fold changes, and no matrix. Leave out "
            f"{option('samples')} and {option('variable')}, or give the counts."
        )
        raise source.error(f"it {message}") if source else InputError(f"genes {message}")


def _of_frame(frame: Any) -> Expression:
    import pandas as pd

    _refuse_results(None, texts(frame.columns))
    if any(kind.kind == "O" for kind in frame.dtypes):
        frame = frame.infer_objects()  # Transposing with a column of text makes numbers objects.
    is_number = np.array([pd.api.types.is_numeric_dtype(kind) for kind in frame.dtypes], bool)
    numbers = frame if is_number.all() else frame.loc[:, is_number]
    if not numbers.size:
        raise InputError("The matrix is empty, or holds no numbers.")
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    others = [frame.iloc[:, at] for at in np.flatnonzero(~is_number)]
    if isinstance(frame.index, pd.RangeIndex) and others:
        levels = []
    if all(isinstance(kind, pd.SparseDtype) and kind.fill_value == 0 for kind in numbers.dtypes):
        from scipy.sparse import csr_array

        values = csr_array(numbers.sparse.to_coo())
    else:
        values = numbers.to_numpy(dtype=np.float64, na_value=np.nan)
    rows = [texts(names) for names in (*levels, *others)]
    return Expression(rows, texts(numbers.columns), values, frame.attrs)


def _of_cells(cells: Cells, id_column: str | int | None, attrs: Mapping[str, Any]) -> Expression:
    genes = cells.genes
    if id_column is None:
        others = [genes[name] for name in genes if key(str(name)).endswith(_ID_ENDINGS)]
        names = [genes.index, *others]
    elif id_column in genes:
        names = [genes[id_column]]
    else:
        raise InputError(
            f"AnnData's var has no column {quoted(id_column)}, which {option('id_column')} names."
        )
    rows = list(map(texts, names))
    return Expression(
        rows, texts(cells.cells.index), cells.values.T, attrs, cells.cells, cells.layer
    )
