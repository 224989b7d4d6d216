"""Reading a table of p-values."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any, Literal, overload

import numpy as np

from wfbh._analysis.alignment import cut_remedy
from wfbh._analysis.placement import OtherIds
from wfbh._base.errors import CutTableWarning, counted, quoted, real_number
from wfbh._base.lazy import Series
from wfbh._base.notes import public, warn
from wfbh._base.spelling import option
from wfbh._base.types import FilePath, Floats, Id
from wfbh._genes.annotations import as_annotations
from wfbh._genes.rows import Repeats
from wfbh._graph.spellings import term_id
from wfbh._read import registry
from wfbh._read.columns import gene_columns, is_gene_column
from wfbh._read.formats.pvalues import FORMATS
from wfbh._read.formats.pvalues.plain import Listed
from wfbh._read.origin import described
from wfbh._read.results import one_row_each
from wfbh._read.source import Source
from wfbh._read.table import key

_BY_PERMUTATION = re.compile(r"^nom|perm|^emp|empirical|boot|montecarlo")


class PValueTable(dict[str, float]):
    """P-values by id, with the `attrs` of a Series but without the import of pandas."""

    attrs: dict[str, Any]


@overload
def read_pvalues(path: FilePath, *, as_dict: Literal[True], **options: Any) -> PValueTable: ...
@overload
def read_pvalues(
    path: FilePath,
    *,
    id_column: str | int | None = ...,
    p_column: str | int | None = ...,
    sheet: str | None = ...,
    contrast: str | None = ...,
    items: Mapping[Any, Iterable[Id]] | None = ...,
    repeats: Repeats | None = ...,
    p_floor: float | None = ...,
    from_counts: bool = ...,
    keep_depleted: bool = ...,
    as_dict: Literal[False] = ...,
) -> Series: ...
@public  # type: ignore[misc]
def read_pvalues(
    path: FilePath,
    *,
    id_column: str | int | None = None,
    p_column: str | int | None = None,
    sheet: str | None = None,
    contrast: str | None = None,
    items: Mapping[Any, Iterable[Id]] | None = None,
    repeats: Repeats | None = None,
    p_floor: float | None = None,
    from_counts: bool = False,
    keep_depleted: bool = False,
    as_dict: bool = False,
) -> Series | PValueTable:
    """Read p-values from a CSV, TSV, space-separated or XLSX table.

    Parameters
    ----------
    path : str or path
        The file, which may be gzipped.
    id_column, p_column : str or int, optional
        A column's name, or its number from 1. By default the ids and the raw p-values are found
        by name and content.
    sheet : str, optional
        The sheet of a workbook.
    contrast : str, optional
        One of several experiments, by its label or as "column=value".
    items : mapping, optional
        Annotations. The ids are then genes, from the column that matches them best.
    repeats : {"bonferroni", "error"}, optional
        What becomes of an id with several p-values. By default genes are combined, if few recur.
    p_floor : float, optional
        Smaller p-values, such as the zeros of a permutation test, are raised to this.
    from_counts : bool
        Compute raw p-values from the counts in g:Profiler's table.
    keep_depleted : bool
        Keep the p-values of goatools' depleted terms, which otherwise become 1.
    as_dict : bool
        Give a dict, without importing pandas.

    Returns
    -------
    Series or dict
        The p-values by id, named after the column that was read. Ids stay text, and NA is NaN.

    Examples
    --------
    >>> p = wfbh.read_pvalues("examples/cell_cycle/pvalues.tsv")
    >>> len(p), float(p["GO:0000022"])
    (142, 0.17108914)
    """
    source = Source(path, sheet=sheet)
    options = {
        "id_column": id_column,
        "p_column": p_column,
        "contrast": contrast,
        "items": None if items is None else as_annotations(items),
        "from_counts": from_counts or None,
        "keep_depleted": keep_depleted or None,
    }
    listed = registry.read(FORMATS, source, None, options)
    _warn_if_cut(listed)
    listed = listed._replace(p=_floored(listed, p_floor))
    table = _by_id(listed, repeats, are_items=items is not None, is_open=id_column is None)
    origin = described(source, options | {"repeats": repeats, "p_floor": p_floor})
    table.attrs |= {"column": listed.column, "source": origin, "warnings": tuple(source.notes)}
    if as_dict:
        return table
    import pandas as pd

    series = pd.Series(table, dtype=np.dtype(float), name=listed.column).rename_axis("id")
    series.attrs.update(table.attrs)
    return series


def _by_id(
    listed: Listed, repeats: Repeats | None, *, are_items: bool, is_open: bool
) -> PValueTable:
    table, column = listed.table, listed.id_index
    ids = [term_id(cell) for cell in listed.ids]
    are_genes = are_items or is_gene_column(table, column)
    if "" in ids and not are_genes:
        line = table.lines[ids.index("")]
        raise table.source.error(f"the id in {quoted(table.label(column))} is empty.", line)
    found = one_row_each(table, column, ids, listed.p, repeats, are_genes)
    result = PValueTable(zip(found.ids, found.corrected(listed.p).tolist(), strict=True))
    result.attrs = {}
    others = [index for index in gene_columns(table) if index != column]
    if is_open and not are_items and (others := [i for i in others if is_gene_column(table, i)]):
        kept = table.take(found.rows.tolist())
        result.attrs["other_ids"] = OtherIds(
            (table.label(i), dict(zip(found.ids, kept.column(i), strict=True))) for i in others
        )
    return result


def _floored(listed: Listed, floor: float | None) -> Floats:
    if floor is not None:
        return np.maximum(listed.p, real_number("p_floor", floor, 0, 1, ends=False))
    by_permutation = _BY_PERMUTATION.search(key(listed.column))
    zeros = int(np.count_nonzero(listed.p == 0))
    if zeros and (by_permutation or listed.table.named(["nes"]) is not None):
        listed.table.source.warn(
            f"{counted(zeros, 'permutation p-value is', 'permutation p-values are')} 0, which only "
            "means below 1 / permutations, but passes at any q. Set the floor with "
            f"{option('p_floor')}: 1/1001 for 1,000 permutations."
        )
    return listed.p


def _warn_if_cut(listed: Listed) -> None:
    table = listed.table
    if listed.cut:
        warn(
            f"{table.source.name} looks CUT to its significant or top rows: it has "
            f"{counted(len(listed.p), 'row')}, and {listed.cut}. {cut_remedy()}",
            table.source.notes,
            CutTableWarning,
        )
