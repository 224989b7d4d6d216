"""Reading a sample sheet."""

from __future__ import annotations

from wfbh._base.errors import examples, one_of, quoted
from wfbh._base.lazy import Series
from wfbh._base.types import FilePath
from wfbh._graph.ids import as_text, spelt_alike
from wfbh._read.source import Source
from wfbh._read.table import MISSING, Grid, Table, filled, key

_SAMPLE_NAMES = ("sample", "sampleid", "samplename", "samples", "xsampleid", "id", "run", "probe")
_GROUP_NAMES = ("group", "condition", "treatment", "class", "environment", "gruppe")


def read_samples(
    path: FilePath,
    *,
    sample_column: str | int | None = None,
    group_column: str | int | None = None,
    similar_groups: str = "refuse",
    sheet: str | None = None,
) -> Series:
    """Read a sample sheet, as a Series of group labels by sample name.

    Columns go by name, or by number from 1. Labels that differ only in letter case or a final
    full stop are refused, unless `similar_groups` says to "merge" or to "keep" them.

    >>> wfbh.read_samples("examples/chlamydiae/samples.csv")["CL3"]
    'Soil'
    """
    import pandas as pd

    one_of("similar_groups", similar_groups, ("refuse", "merge", "keep"))
    table = _sample_table(Grid(Source(path), sheet), (sample_column, group_column))
    sample = (
        _sample_index(table)
        if sample_column is None
        else table.find(sample_column, "--sample-column")
    )
    group = (
        _group_index(table, sample)
        if group_column is None
        else table.find(group_column, "--group-column")
    )
    groups: dict[str, str] = {}
    for row, line in zip(table.rows, table.lines, strict=True):
        name, label = as_text(row[sample]), as_text(row[group])
        # "None" and "Null" are ordinary names for a control group or a knock-out.
        if not name or label.casefold() in MISSING - {"none", "null"}:
            raise table.source.error(
                f"a sample needs a name and a group; got {examples(row)}.", line
            )
        if groups.setdefault(name, label) != label:
            raise table.source.error(f"the sample {quoted(name)} is in two groups.", line)
    if similar_groups != "keep":
        groups = _merged(table, groups, refuse=similar_groups == "refuse")
    return pd.Series(groups, name=table.label(group)).rename_axis("sample")


def _sample_table(grid: Grid, chosen: tuple[str | int | None, ...]) -> Table:
    names = {*_SAMPLE_NAMES, *_GROUP_NAMES, *(key(str(name)) for name in chosen if name)}
    last = filled(grid.rows[-1])

    def is_header(row: list[str]) -> bool:
        own = [cell for cell in row if key(cell) in names and not cell.isdecimal()]
        is_unique = any(map(grid.is_in_one_row, own))
        return is_unique and filled(row) + 1 >= last and not any(map(str.isdecimal, row))

    if (header := grid.first(is_header)) is not None:
        return grid.table(header, has_header=True)
    start = grid.first(lambda row: filled(row) > 1 or (len(row) > 1 and not row[0])) or 0
    below = {cell for row in grid.rows[start + 1 :] for cell in row}
    return grid.table(start, has_header=below.isdisjoint(filter(None, grid.rows[start])))


def _sample_index(table: Table) -> int:
    if (named := table.named(_SAMPLE_NAMES)) is not None:
        return named
    unique = [i for i in range(table.width) if len(set(table.column(i))) == len(table.rows)]
    return next((i for i in unique if not table.is_row_numbers(i)), unique[0] if unique else 0)


def _group_index(table: Table, sample: int) -> int:
    others = [index for index in range(table.width) if index != sample]
    candidates = [i for i in others if 1 < len(set(table.column(i))) < len(table.rows)]
    if len(chosen := candidates or others) == 1:
        return chosen[0]
    raise table.source.error(
        f"which column holds the groups? It has {table.labels()}. "
        "Name it with --group-column (group_column= in Python)."
    )


def _merged(table: Table, groups: dict[str, str], *, refuse: bool) -> dict[str, str]:
    earlier = spelt_alike(groups.values())
    if refuse and (label := next(iter(earlier), None)):
        raise table.source.error(
            f"the groups {quoted(earlier[label])} and {quoted(label)} are almost the same. "
            "Say --similar-groups merge or --similar-groups keep (similar_groups= in Python)."
        )
    return {name: earlier.get(label, label) for name, label in groups.items()}
