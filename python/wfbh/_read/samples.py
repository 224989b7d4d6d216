"""Reading a sample sheet: all of it, or one column of groups."""

from __future__ import annotations

import math
from typing import Any, Literal

from wfbh._base.errors import counted, examples, one_of, quoted
from wfbh._base.lazy import DataFrame, Series
from wfbh._base.notes import public
from wfbh._base.spelling import option
from wfbh._base.types import FilePath
from wfbh._design.columns import SheetColumn
from wfbh._design.sheet import SampleTable
from wfbh._graph.ids import as_text, spelt_alike
from wfbh._pvalues.design import has_replicates
from wfbh._read.origin import origin
from wfbh._read.sheet_columns import column_labels, column_values, declared_groups
from wfbh._read.sheet_layout import open_sheet
from wfbh._read.table import Table


@public
def read_sample_sheet(
    path: FilePath,
    *,
    sample_column: str | int | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> DataFrame:
    """Read a whole sample sheet, or a BIOM table's sample metadata, as a DataFrame by sample.

    Columns of numbers become floats, the others stay text, and missing values become NaN. QIIME 2's
    `#q2:types` and `#q2:missing` rows are obeyed. A column that they call categorical and that
    holds numbers is a `pandas.Categorical`, so that it is never tested as a trend.

    Parameters
    ----------
    path : str or path
        The file, which may be gzipped.
    sample_column : str or int, optional
        The column of sample names: its name, or its number from 1.
    decimal : str, optional
        "." or ","; needed only where `1,234` could be either.
    sheet : str, optional
        The sheet of a workbook.

    Returns
    -------
    pandas.DataFrame
        A row per sample, and the sheet's other columns.

    Examples
    --------
    >>> wfbh.read_sample_sheet("examples/chlamydiae/samples.csv").loc["CL3", "environment"]
    'Soil'
    """
    import pandas as pd

    table, attrs = sample_table(path, sample_column=sample_column, decimal=decimal, sheet=sheet)
    columns = {column.name: _in_pandas(column) for column in table.columns}
    frame = pd.DataFrame(columns, pd.Index(table.names, name="sample"))
    frame.attrs.update(attrs)
    return frame


def _in_pandas(column: SheetColumn) -> Any:
    import pandas as pd

    cells = [math.nan if cell is None else cell for cell in column.cells]
    if column.groups is None:
        return cells
    # By codes, since from labels pandas changes the warning filters, which all threads share.
    code = {group: at for at, group in enumerate(column.groups)}
    return pd.Categorical.from_codes([code.get(cell, -1) for cell in cells], pd.Index(list(code)))


def sample_table(
    path: FilePath,
    *,
    sample_column: str | int | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> tuple[SampleTable, dict[str, Any]]:
    """`read_sample_sheet` without pandas: the sheet, and where it came from."""
    table, sample, declared = open_sheet(path, sheet, sample_column, None)
    rows: dict[str, list[str]] = {}
    for row, line in zip(table.rows, table.lines, strict=True):
        if not (name := as_text(row[sample])):
            raise table.source.error(f"a sample needs a name; got {examples(row)}.", line)
        if rows.setdefault(name, row) != row:
            problem = f"the sample {quoted(name)} has two rows that differ."
            raise table.source.error(f"{problem} {_other_column(table, sample)}", line)
    if repeats := len(table.rows) - len(rows):
        table.source.warn(f"left out {counted(repeats, 'row')} that only repeated another.")
    others = [
        index
        for index in range(table.width)
        if index != sample and not table.is_row_numbers(index)
        if (table.header and table.header[index]) or any(table.column(index))
    ]
    if not others:
        raise table.source.error(f"it has sample names, in {table.labels()}, and nothing else.")
    columns: dict[str, SheetColumn] = {}
    for index in others:
        if (name := table.label(index)) in columns:
            raise table.source.error(f"more than one column is called {quoted(name)}.")
        cells = [row[index] for row in rows.values()]
        labels = column_labels(table.source, name, cells, declared[index])
        values = column_values(table.source, name, labels, declared[index].kind, decimal)
        columns[name] = SheetColumn(name, values, declared_groups(labels, declared[index]))
    types = {table.label(index): declared[index].kind for index in others if declared[index].kind}
    return SampleTable(list(rows), list(columns.values())), {**origin(table.source), "types": types}


def _other_column(table: Table, sample: int) -> str:
    return (
        f"Keep one; or, if the names are not those in {quoted(table.label(sample))}, give their "
        f"column with {option('sample_column')}."
    )


@public
def read_samples(
    path: FilePath,
    *,
    sample_column: str | int | None = None,
    group_column: str | int | None = None,
    similar_groups: Literal["refuse", "merge", "keep"] = "refuse",
    sheet: str | None = None,
) -> Series:
    """Read a sample sheet, as a Series of group labels by sample name.

    Samples without a group are left out, with a warning.

    Parameters
    ----------
    path : str or path
        The file, which may be gzipped.
    sample_column, group_column : str or int, optional
        The columns of sample names and of groups: each a name, or a number from 1.
    similar_groups : {"refuse", "merge", "keep"}
        What to do with labels that differ only in letter case or a final full stop.
    sheet : str, optional
        The sheet of a workbook.

    Returns
    -------
    pandas.Series
        Each sample's group, as text; categorical where `read_sample_sheet` has it so.

    Examples
    --------
    >>> wfbh.read_samples("examples/chlamydiae/samples.csv")["CL3"]
    'Soil'
    """
    import pandas as pd

    one_of("similar_groups", similar_groups, ("refuse", "merge", "keep"))
    table, sample, declared = open_sheet(path, sheet, sample_column, group_column)
    group = _group_index(table, sample, group_column)
    labels = column_labels(table.source, table.label(group), table.column(group), declared[group])
    groups, left_out = _groups(table, sample, group, labels)
    if similar_groups != "keep":
        groups = _merged(table, groups, refuse=similar_groups == "refuse")
    order = declared_groups(groups.values(), declared[group])
    cells = _in_pandas(SheetColumn(table.label(group), list(groups.values()), order))
    series: Series = pd.Series(
        cells, pd.Index(list(groups), name="sample"), name=table.label(group)
    )
    series.attrs.update(origin(table.source), left_out=left_out)
    return series


def _groups(
    table: Table, sample: int, group: int, labels: list[str | None]
) -> tuple[dict[str, str], tuple[str, ...]]:
    """The group of each sample that has one, and the others."""
    groups: dict[str, str] = {}
    incomplete: dict[str, int] = {}
    for at, (name, label) in enumerate(
        zip(map(as_text, table.column(sample)), labels, strict=True)
    ):
        if not name or label is None:
            incomplete.setdefault(name, at)
        elif groups.setdefault(name, label) != label:
            problem = f"the sample {quoted(name)} is in two groups. {_other_column(table, sample)}"
            raise table.source.error(problem, table.lines[at])
    left_out = tuple(name for name in incomplete if name not in groups)
    if "" in left_out or (left_out and not has_replicates(groups.values())):
        at = incomplete["" if "" in left_out else left_out[0]]
        raise table.source.error(
            f"a sample needs a name and a group; got {examples(table.rows[at])}."
            + ("" if "" in left_out else " Without such samples, too few are left to compare."),
            table.lines[at],
        )
    if left_out:
        table.source.warn(
            f"left out {counted(len(left_out), 'sample')} without a value in "
            f"{quoted(table.label(group))}: {examples(left_out, 20)}."
        )
    return groups, left_out


def _group_index(table: Table, sample: int, named: str | int | None) -> int:
    if named is not None:
        return table.find(named, option("group_column"))
    others = [index for index in range(table.width) if index != sample]
    candidates = [i for i in others if 1 < len(set(table.column(i))) < len(table.rows)]
    if len(chosen := candidates or others) == 1:
        return chosen[0]
    remedy = f"Name it with {option('group_column')}."
    raise table.source.error(f"which column holds the groups? It has {table.labels()}. {remedy}")


def _merged(table: Table, groups: dict[str, str], *, refuse: bool) -> dict[str, str]:
    earlier = spelt_alike(groups.values())
    if refuse and (label := next(iter(earlier), None)):
        raise table.source.error(
            f"the groups {quoted(earlier[label])} and {quoted(label)} are almost the same. "
            f"Say {option('similar_groups', 'merge')} or {option('similar_groups', 'keep')}."
        )
    return {name: earlier.get(label, label) for name, label in groups.items()}
