"""g:Profiler's tables, whose p-values are adjusted whatever their column is called."""

from typing import Any

import numpy as np

from wfbh._base.errors import quoted
from wfbh._base.spelling import option
from wfbh._base.types import Floats
from wfbh._read.columns import kind_of
from wfbh._read.formats.pvalues import plain
from wfbh._read.results import below_titles, p_values
from wfbh._read.source import Source
from wfbh._read.table import Grid, Table, key

_COUNTS = ("intersection_size", "term_size", "query_size", "effective_domain_size")


def _read(source: Source, *, from_counts: bool = False, **options: Any) -> plain.Listed:
    if from_counts:
        if "p_column" in options:
            raise source.error(
                f"give only one of {option('from_counts')} and {option('p_column')}."
            )
        listed = plain.read(source, _from_counts, p_column=_COUNTS[0], **options)
        return listed._replace(column="p from the counts")
    if "p_column" not in options:
        table = below_titles(Grid(source))
        raw = [name for name in table.header or () if kind_of(name) == "raw"]
        if not (added := [name for name in raw if key(name) != "pvalue"]):
            raise source.error(
                "it has only adjusted p-values, as g:Profiler's p_value is adjusted too, and the "
                f"method needs raw ones. Its columns are {table.labels()}. Get raw ones from the "
                f"four counts with {option('from_counts', True)}, or name a column with "
                f"{option('p_column')}."
            )
        options["p_column"] = added[0] if len(added) == 1 else None
    return plain.read(source, _named, **options)


def _named(table: Table, column: int) -> Floats:
    name = table.label(column)
    if key(name) == "pvalue" or kind_of(name) == "adjusted":
        plain.warn_adjusted(table, column)
    return p_values(table, column)


def _from_counts(table: Table, _: int) -> Floats:
    from scipy.stats import hypergeom

    columns = [index for name in _COUNTS if (index := table.named([key(name)])) is not None]
    if len(columns) < len(_COUNTS):
        needed = ", ".join(_COUNTS)
        raise table.source.error(f"{option('from_counts', True)} needs the columns {needed}.")
    counts = np.array(list(map(table.numbers, columns)))
    hits, size, drawn, population = counts
    is_valid = (np.isfinite(counts) & (counts >= 0) & (counts == counts.round())).all(axis=0)
    is_valid &= (hits <= np.minimum(size, drawn)) & (np.maximum(size, drawn) <= population)
    if not is_valid.all():
        row = int(is_valid.argmin())
        shown = ", ".join(quoted(table.column(column)[row]) for column in columns)
        raise table.source.error(f"{shown} cannot be {', '.join(_COUNTS)}.", table.lines[row])
    p: Floats = np.clip(hypergeom.sf(hits - 1, population, size, drawn), 0.0, 1.0)
    return p


FORMAT = plain.tool_format("gprofiler", {"termsize", "intersectionsize"}, _read, "from_counts")
