"""Genes without p-values: a plain list, a ranked one, or all genes with a flag on some."""

import re
from typing import Any

import numpy as np

from wfbh._base.errors import CutTableWarning, counted, examples, quoted
from wfbh._base.spelling import option
from wfbh._base.types import Floats
from wfbh._genes.annotations import Annotations, Coded
from wfbh._genes.rows import Repeats, named_rows
from wfbh._graph.spellings import as_texts
from wfbh._read.columns import is_numeric
from wfbh._read.flags import Flags, flags_of_interest
from wfbh._read.formats.genes.content import Column, Genes, gene_ids, id_columns, parts_of
from wfbh._read.formats.genes.result_table import SIGNED
from wfbh._read.lists import first_wide_line, list_table, warn_of_other_columns
from wfbh._read.registry import Format, Match
from wfbh._read.results import one_row_each
from wfbh._read.scales import extended_numbers, is_log_fold, log2_folds
from wfbh._read.source import Source
from wfbh._read.table import Table, key

_METRIC = re.compile(r"(?:rank(?:ing|ed)?|signed)(?:metric|score|stat)|metric|rnk")
_MANY_SCORES = 100


def _read(source: Source, **options: Any) -> dict[str, Genes]:
    return of_table(list_table(source), **options)


def of_table(
    table: Table,
    *,
    id_column: Column = None,
    contrast: str | None = None,
    every: bool = False,
    items: Annotations | None = None,
    repeats: Repeats | None = None,
) -> dict[str, Genes]:
    if id_column is not None:
        column = table.find(id_column, option("id_column"))
    elif table.width == 1 or table.header is None:
        column = 0
    else:
        column = id_columns(table, None, items)[0]
    others = [index for index in range(table.width) if index != column]
    flags = [index for index in others if flags_of_interest(table, index)]
    is_pair = table.width == 2 and (flags or _score_column(table, others) is not None)
    if table.width > 1 and table.header is None and id_column is None and not is_pair:
        raise table.source.error(
            "expected one gene a line, or a table whose header names the genes and their p-values. "
            f"Or give the columns' numbers with {option('id_column')} and {option('p_column')}. "
            "If the numbers are scores to rank by, head the columns gene and score.",
            first_wide_line(table),
        )
    if len(flags) > 1:
        by_name = {table.label(index): index for index in flags}
        if not every and contrast not in by_name:
            raise table.source.error(
                f"{table.labels(flags)} could each mark the genes of interest. "
                f"Pick one with {option('contrast')}."
            )
        if contrast is not None:
            return {"": _flagged(table, column, by_name[contrast], items, repeats)}
        return {x: _flagged(table.apart(x), column, i, items, repeats) for x, i in by_name.items()}
    parts = parts_of(table, column, contrast, every=every)
    return {label: _genes(part, column, items, repeats) for label, part in parts.items()}


def _genes(table: Table, column: int, items: Annotations | None, repeats: Repeats | None) -> Genes:
    others = [index for index in range(table.width) if index != column]
    if (flag := next((i for i in others if flags_of_interest(table, i)), None)) is not None:
        return _flagged(table, column, flag, items, repeats)
    if (scores := _score_column(table, others)) is not None:
        return _ranked(table, gene_ids(table, column, items), scores, repeats)
    warn_of_other_columns(table, column)
    return of_ids(table.source, gene_ids(table, column, items))


def of_ids(source: Source, cells: list[str]) -> Genes:
    rows = named_rows(cells, source.warn)
    return Genes(list(dict.fromkeys(as_texts(cells[row] for row in rows))), notes=source.notes)


def _flagged(
    table: Table, column: int, index: int, items: Annotations | None, repeats: Repeats | None
) -> Genes:
    flags: Flags | None = flags_of_interest(table, index)
    assert flags is not None
    adjusted, name = 1 - flags.is_flagged, table.label(index)
    ids = gene_ids(table, column, items)
    found = one_row_each(table, column, ids, adjusted, repeats, are_genes=True)
    table.source.warn(
        f"it has no p-values, so the {counted(int((adjusted[found.rows] == 0).sum()), 'gene')} "
        f"that {quoted(name)} marks are those of interest, and all its genes are the population."
    )
    folds = [i for i in range(table.width) if is_log_fold(table.label(i))]
    return Genes(
        found.ids,
        adjusted=adjusted[found.rows],
        log2_fold=log2_folds(table, folds[0], None)[found.rows] if len(folds) == 1 else None,
        notes=table.source.notes,
        flag=name,
        flag_signs=None if flags.signs is None else flags.signs[found.rows],
    )


def _score_column(table: Table, others: list[int]) -> int | None:
    """A column that ranks all genes. Folds do only if those near zero are there too."""
    others = [index for index in others if not table.is_row_numbers(index)]
    # Alone beside the ids, a column that is named as scores needs no sign.
    if len(others) == 1 and _names_scores(table.label(others[0])):
        return others[0]
    numeric = [i for i in others if is_numeric(table, i)]
    if table.source.suffix == ".rnk" and len(numeric) == 1:
        return numeric[0]
    scores, folds = [], []
    for index in numeric:
        values, name = table.numbers(index), table.label(index)
        is_signed = bool((values < 0).any() and (values > 0).any())
        if not is_signed:
            continue
        if _names_scores(name) or key(name) == "rank" or not table.header:
            scores.append(index)
        elif is_log_fold(name) and len(values) >= _MANY_SCORES and not _has_hole(values):
            folds.append(index)
    found = scores or folds
    return found[0] if len(found) == 1 else None


def _names_scores(name: str) -> bool:
    return bool(SIGNED.fullmatch(key(name)) or _METRIC.fullmatch(key(name)))


def _has_hole(values: Floats) -> bool:
    """Whether the scores near zero are missing, as after a cut."""
    finite = values[np.isfinite(values)]
    if len(finite) < _MANY_SCORES or finite.min() >= 0 or finite.max() <= 0:
        return False
    hole = finite[finite >= 0].min() - finite[finite <= 0].max()
    low, high = np.quantile(finite, [0.25, 0.75])
    return bool(hole > max(0.02, 20 / len(finite)) * (high - low))


def _ranked(table: Table, ids: list[str], index: int, repeats: Repeats | None) -> Genes:
    source, scores = table.source, extended_numbers(table, index)
    rows = [row for row in named_rows(ids, source.warn) if scores[row] == scores[row]]
    if lacking := int(np.isnan(scores).sum()):
        source.warn(f"left out {counted(lacking, 'row')} without a score.")
    if not rows:
        raise source.error("no row has both a gene and a score.")
    genes, codes = Coded.of(ids[row] for row in rows)
    means = np.zeros(len(genes))
    means[codes] = scores[rows]
    if len(differing := np.unique(codes[means[codes] != scores[rows]])):
        shown = examples(genes[code] for code in differing.tolist())
        if repeats == "error" or 2 * len(differing) > len(genes):
            raise source.error(
                f"{counted(len(differing), 'gene')} with several scores: {shown}. Keep one row a "
                f"gene, or one experiment with {option('contrast', 'COLUMN=VALUE')}."
            )
        source.warn(
            f"took the mean for {counted(len(differing), 'gene')} with several scores: {shown}."
        )
        means[differing] = (np.bincount(codes, scores[rows]) / np.bincount(codes))[differing]
    if _has_hole(means):
        source.warn(
            "it looks CUT to its top and bottom genes: no score is near 0. A ranked list must have "
            "all the genes that were tested.",
            CutTableWarning,
        )
    name = table.header[index] if table.header and table.header[index] else "score"
    return Genes(genes, notes=source.notes, statistic=means, statistic_name=name)


FORMAT = Format(
    "list",
    lambda _: Match.GENERIC,
    _read,
    ("id_column", "contrast", "every", "items", "repeats"),
    ("text", "workbook"),
)
