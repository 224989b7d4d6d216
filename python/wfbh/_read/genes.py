"""Reading genes: a list, or the result table of a differential expression test."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from wfbh._base.errors import InputError, examples, quoted
from wfbh._base.lazy import DataFrame
from wfbh._base.notes import public, warn
from wfbh._base.spelling import option
from wfbh._base.types import FilePath, Floats, Id, is_pandas
from wfbh._genes.annotations import Annotations, as_annotations
from wfbh._genes.rows import Repeats
from wfbh._read import registry
from wfbh._read.formats.genes import GENE_FORMATS, gene_list, result_table
from wfbh._read.formats.genes.result_table import Genes
from wfbh._read.origin import described
from wfbh._read.single_cell.signs import is_anndata, is_hdf5
from wfbh._read.source import Source
from wfbh._read.table import Table, table_of_columns, texts

EVERY = "all"
_NUMBERS = ("p", "adjusted", "log2_fold")


class GeneList(list[str]):
    """Gene ids, with the `attrs` that a DataFrame would have."""

    attrs: dict[str, Any]


class GeneColumns(dict[str, Any]):
    """The columns of a table of genes, with the `attrs` of a DataFrame but without pandas."""

    attrs: dict[str, Any]
    as_read: tuple[dict[str, Any], Genes] | None = None

    def unchanged(self) -> Genes | None:
        """What was read, unless a column has been replaced or the ids are still to be settled."""
        if self.as_read is None:
            return None
        columns, genes = self.as_read
        is_same = self.keys() == columns.keys() and all(self[x] is columns[x] for x in self)
        return genes if is_same and not genes.other_ids else None


class GeneContrasts(dict[str, Any]):
    """The genes of each contrast, by its label."""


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
    """Read a list of genes, ranked or not, or a result table such as DESeq2's or Seurat's.

    Parameters
    ----------
    path : str or path
        The file, which may be gzipped.
    id_column, p_column, adjusted_column, fold_column : str or int, optional
        A column's name, or its number from 1. By default they are found by name.
    contrast : str, optional
        One of several experiments, by its label or as "column=value"; or "all" for every one.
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
        `log2_fold` that it has, any other columns of ids, and its test statistic if folds are
        missing. A ranked list has the column `score`, and a table of flags `significant`. With
        `contrast="all"`, a dict of those by label.

    Examples
    --------
    >>> len(wfbh.read_genes("examples/gene_sets/changed_genes.txt"))
    25
    """
    options = {
        "id_column": id_column,
        "p_column": p_column,
        "adjusted_column": adjusted_column,
        "fold_column": fold_column,
        "contrast": contrast,
        "items": None if items is None else as_annotations(items),
        "repeats": repeats,
    }
    found = _of_file(path, sheet, options, every=contrast == EVERY)
    if contrast != EVERY:
        return _public(next(iter(found.values())), as_dict=as_dict)
    if EVERY in found:
        warn(f"A contrast is called {quoted(EVERY)}, so only that one is read.", [])
        return _public(found[EVERY], as_dict=as_dict)
    return GeneContrasts({name: _public(x, as_dict=as_dict) for name, x in found.items()})


def _of_file(
    path: FilePath, sheet: str | None, options: dict[str, Any], *, every: bool
) -> dict[str, Genes]:
    is_table = any(options.get(name) is not None for name in ("p_column", "adjusted_column"))
    given = options | {"contrast": None, "every": True} if every else options
    if is_hdf5(path):
        from wfbh._read.single_cell import markers

        source, found = markers.of_file(path, given)
    else:
        source = Source(path, sheet=sheet)
        found = registry.read(GENE_FORMATS, source, "table" if is_table else None, given)
    labels = {label: {"contrast": label or None} if every else {} for label in found}
    return {x: found[x]._replace(source=described(source, options | labels[x])) for x in found}


def _public(genes: Genes, *, as_dict: bool) -> list[str] | DataFrame | dict[str, Any]:
    attrs = {"source": genes.source, "warnings": tuple(genes.notes)}
    if genes.is_list:
        ids = GeneList(genes.ids)
        ids.attrs = attrs
        return ids
    columns = {name: values for name in _NUMBERS if (values := getattr(genes, name)) is not None}
    columns |= genes.other_ids
    if genes.flag:
        columns["significant"] = _flag_words(columns.pop("adjusted"), genes.flag_signs)
    elif genes.is_ranked:
        columns["score"] = genes.statistic
    elif genes.statistic is not None and _lacks_folds(genes):
        columns[genes.statistic_name] = genes.statistic
    if as_dict:
        table = GeneColumns({"gene": genes.ids} | columns)
        table.attrs, table.as_read = attrs, (dict(table), genes)
        return table
    import pandas as pd

    frame = pd.DataFrame(columns, pd.Index(genes.ids, name="gene"))
    frame.attrs.update(attrs)
    return frame


def _flag_words(adjusted: Floats, signs: Floats | None) -> list[str]:
    directions = np.zeros(len(adjusted)) if signs is None else signs
    cases = [np.isnan(adjusted), adjusted == 1, directions > 0, directions < 0]
    words: list[str] = np.select(cases, ["NA", "no", "up", "down"], "yes").tolist()
    return words


def _lacks_folds(genes: Genes) -> bool:
    if genes.log2_fold is None or genes.statistic is None:
        return True
    return bool((np.isnan(genes.log2_fold) & ~np.isnan(genes.statistic)).any())


def gene_table(genes: Any, items: Annotations | None = None, contrast: str | None = None) -> Genes:
    """One form for a path, a collection of ids, a table with a tool's columns, or p by gene."""
    if isinstance(genes, GeneContrasts):
        if contrast not in genes and len(genes) > 1:
            raise InputError(
                f"The table holds the contrasts {examples(genes, 20)}, and one is needed here. "
                f"Pick it with {option('contrast')}."
            )
        return gene_table(genes.get(contrast or "", next(iter(genes.values()))), items)
    return next(iter(_tables(genes, None, {"items": items, "contrast": contrast}).values()))


def gene_tables(
    genes: Any, items: Annotations | None = None, *, sheet: str | None = None, **columns: Any
) -> dict[str, Genes]:
    """Every contrast by its label, from one read. `columns` are options of `read_genes`."""
    if isinstance(genes, GeneContrasts):
        return {label: gene_table(table, items) for label, table in genes.items()}
    return _tables(genes, sheet, {"items": items, **columns}, every=True)


def _tables(
    genes: Any, sheet: str | None, options: dict[str, Any], *, every: bool = False
) -> dict[str, Genes]:
    if isinstance(genes, str | os.PathLike):
        return _of_file(genes, sheet, options, every=every)
    if isinstance(genes, Genes):
        return {"": genes}
    source = _InMemory(genes)
    if isinstance(genes, GeneColumns) and (known := genes.unchanged()):
        found = {"": known._replace(notes=source.notes)}
    elif (table := _table_of(source, genes)) is not None:
        given = {name: value for name, value in options.items() if value is not None}
        has_tests = result_table.has_tests(table.header or []) or "p_column" in given
        found = (result_table if has_tests else gene_list).of_table(table, every=every, **given)
    elif isinstance(genes, Iterable):
        found = {"": gene_list.of_ids(source, texts(genes))}
    else:
        raise InputError(f"genes must be a collection of ids, or a DataFrame; got {quoted(genes)}.")
    return {label: own._replace(source=source.origin) for label, own in found.items()}


def _table_of(source: Source, genes: Any) -> Table | None:
    """None for a plain collection of ids."""
    if is_anndata(genes):
        from wfbh._read.single_cell import markers

        return markers.of_object(source, genes)
    columns: list[tuple[str, Any]]
    if is_pandas(genes, "Series"):
        kind, has_labels = genes.dtype.kind, genes.index.dtype.kind not in "iu"
        values = genes.dropna()
        # Whole numbers are Entrez ids, unless genes label them and they are flags.
        is_fraction = kind == "f" and (not (values > 1).any() or (values % 1).any())
        if not is_fraction and not (has_labels and kind in "fi" and values.abs().max() <= 1):
            return None
        columns = [("gene", genes.index), (_meaning(values.tolist()), genes)]
    elif is_pandas(genes, "DataFrame"):
        index = genes.index
        levels = [(name or "", index.get_level_values(i)) for i, name in enumerate(index.names)]
        if type(index).__name__ == "RangeIndex" and not index.name and genes.shape[1]:
            levels = []
        columns = [(_name(name), cells) for name, cells in (*levels, *genes.items())]
    elif not isinstance(genes, Mapping) or not genes:
        return None
    elif all(np.ndim(value) == 1 for value in genes.values()):
        columns = [(str(name), cells) for name, cells in genes.items()]
    else:
        columns = [("gene", genes.keys()), (_meaning(list(genes.values())), genes.values())]
    return table_of_columns(source, columns)


def _name(column: object) -> str:
    """pandas names a column by a tuple where tables were joined side by side."""
    return "_".join(map(str, column)) if isinstance(column, tuple) else str(column)


def _meaning(values: list[Any]) -> str:
    """What a number for each gene is: a p-value, a flag, or a signed score."""
    numbers = [value for value in values if isinstance(value, Real)]
    if all(isinstance(x, Integral) for x in numbers) and {0, 1} <= set(numbers) <= {-1, 0, 1}:
        return "significant"
    return "score" if any(value < 0 for value in numbers) else "p"
