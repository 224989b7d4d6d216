"""Reading genes: a list, or the result table of a differential expression test."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from wfbh._base.errors import InputError, quoted
from wfbh._base.lazy import DataFrame
from wfbh._base.notes import public
from wfbh._base.types import FilePath, Id, is_pandas
from wfbh._genes.annotations import Annotations, as_annotations
from wfbh._genes.rows import Repeats
from wfbh._read import registry
from wfbh._read.formats.genes import GENE_FORMATS, gene_list, result_table
from wfbh._read.formats.genes.result_table import Genes
from wfbh._read.origin import origin
from wfbh._read.source import Source
from wfbh._read.table import Table, texts

_NUMBERS = ("p", "adjusted", "log2_fold")


class GeneList(list[str]):
    """Gene ids, with the `attrs` that a DataFrame would have."""

    attrs: dict[str, Any]


class GeneColumns(dict[str, Any]):
    """The columns of a table of genes, with the `attrs` of a DataFrame but without pandas."""

    attrs: dict[str, Any]


class _InMemory(Source):
    """Stands for a user's own object in messages."""

    def __init__(self, value: object) -> None:
        super().__init__("genes", b"")
        attrs = getattr(value, "attrs", {})
        self.origin: str = attrs.get("source", "")
        self.notes += attrs.get("warnings", ())

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{'' if line is None else f', row {line}'}: {message}")


@public
def read_genes(
    path: FilePath,
    *,
    id_column: str | int | None = None,
    p_column: str | int | None = None,
    adjusted_column: str | int | None = None,
    fold_column: str | int | None = None,
    contrast: str | None = None,
    sheet: str | None = None,
    items: Mapping[Any, Iterable[Id]] | None = None,
    repeats: Repeats | None = None,
    as_dict: bool = False,
) -> list[str] | DataFrame | dict[str, Any]:
    """Read a list of genes, or a result table of DESeq2, edgeR, limma, Seurat or Scanpy.

    Parameters
    ----------
    path : str or path
        The file, which may be gzipped.
    id_column, p_column, adjusted_column, fold_column : str or int, optional
        A column's name, or its number from 1. By default they are found by name.
    contrast : str, optional
        One of several experiments, by its label or as "column=value".
    sheet : str, optional
        The sheet of a workbook.
    items : mapping, optional
        Annotations. Of several columns of ids, the one that matches them best is read.
    repeats : {"bonferroni", "error"}, optional
        What becomes of an id with several p-values. By default genes are combined, if few recur.
    as_dict : bool
        Give a table as a dict of columns, without importing pandas.

    Returns
    -------
    list or DataFrame or dict
        For a list, its ids. For a table, a DataFrame by gene with those of `p`, `adjusted` and
        `log2_fold` that it has, and any other columns of ids.

    Examples
    --------
    >>> len(wfbh.read_genes("examples/gene_sets/changed_genes.txt"))
    25
    """
    source = Source(path, sheet=sheet)
    options = {
        "id_column": id_column,
        "p_column": p_column,
        "adjusted_column": adjusted_column,
        "fold_column": fold_column,
        "contrast": contrast,
        "items": None if items is None else as_annotations(items),
        "repeats": repeats,
    }
    is_table = p_column is not None or adjusted_column is not None
    genes = registry.read(GENE_FORMATS, source, "table" if is_table else None, options)
    attrs = origin(source, options)
    if genes.is_list:
        ids = GeneList(genes.ids)
        ids.attrs = attrs
        return ids
    numbers = {name: values for name in _NUMBERS if (values := getattr(genes, name)) is not None}
    if as_dict:
        columns = GeneColumns({"gene": genes.ids} | numbers | dict(genes.other_ids))
        columns.attrs = attrs
        return columns
    import pandas as pd

    frame = pd.DataFrame(numbers | dict(genes.other_ids), pd.Index(genes.ids, name="gene"))
    frame.attrs.update(attrs)
    return frame


def gene_table(genes: Any, items: Annotations | None = None) -> Genes:
    """One form for a path, a collection of ids, a table with a tool's columns, or p by gene."""
    if isinstance(genes, str | os.PathLike):
        genes = read_genes(genes, items=items, as_dict=True)
    source = _InMemory(genes)
    if isinstance(genes, GeneColumns) and genes.keys() <= {"gene", *_NUMBERS}:
        found = Genes(genes["gene"], genes.get("p"), genes.get("adjusted"), genes.get("log2_fold"))
    elif (columns := _columns_of(genes)) is not None:
        found = _from_columns(source, columns, items)
    elif isinstance(genes, Iterable):
        found = gene_list.of_ids(source, texts(genes))
    else:
        raise InputError(f"genes must be a collection of ids, or a DataFrame; got {quoted(genes)}.")
    return found._replace(notes=source.notes, source=source.origin)


def _columns_of(genes: Any) -> list[tuple[str, Any]] | None:
    if is_pandas(genes, "Series"):
        is_p = genes.dtype.kind == "f" and not (genes.dropna() > 1).any()
        return [("gene", genes.index), ("p", genes)] if is_p else None
    if is_pandas(genes, "DataFrame"):
        index = genes.index
        levels = [(name or "", index.get_level_values(i)) for i, name in enumerate(index.names)]
        return [(str(name), cells) for name, cells in (*levels, *genes.items())]
    if not isinstance(genes, Mapping) or not genes:
        return None
    if all(np.ndim(value) == 1 for value in genes.values()):
        return [(str(name), cells) for name, cells in genes.items()]
    return [("gene", genes.keys()), ("p", genes.values())]


def _from_columns(
    source: Source, columns: list[tuple[str, Any]], items: Annotations | None
) -> Genes:
    held: list[Any] = [np.array(x, float) if _is_floats(x) else texts(x) for _, x in columns]
    if len(sizes := set(map(len, held))) > 1 or 0 in sizes:
        raise source.error("the table is empty, or its columns differ in length.")
    table = Table(source, [name for name, _ in columns], held, list(range(1, len(held[0]) + 1)))
    if result_table.has_tests(table.header or []):
        return result_table.of_table(table, items=items)
    return gene_list.of_table(table, items=items)


def _is_floats(cells: Any) -> bool:
    return isinstance(dtype := getattr(cells, "dtype", None), np.dtype) and dtype.kind == "f"
