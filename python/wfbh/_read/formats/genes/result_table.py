"""The result tables of DESeq2, edgeR, limma, Seurat, Scanpy and their like."""

import math
import re
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from wfbh._base.errors import CutTableWarning, counted, quoted
from wfbh._base.notes import is_of
from wfbh._base.spelling import option
from wfbh._base.types import Floats
from wfbh._genes.annotations import Annotations, best_id_column
from wfbh._genes.rows import NO_ID, Repeats
from wfbh._graph.spellings import as_texts
from wfbh._read.columns import gene_columns, is_value, kind_of
from wfbh._read.contrasts import one_contrast
from wfbh._read.cut import sign_of_cut
from wfbh._read.registry import Format, Match
from wfbh._read.results import below_titles, one_row_each, p_values
from wfbh._read.source import Source
from wfbh._read.table import HEADER_SEARCH_ROWS, Grid, Table, filled, key, peek, words

Column = str | int | None

_FOLD = re.compile(r"log2?(?:fc|fold|ratio)|^l2?fc(?!se)|l2?fc$")
_NOT_FOLD = re.compile(r"(?:se|sd|stderr|error)$|^abs|unshrunk")
_INFINITE = {"inf": math.inf, "+inf": math.inf, "-inf": -math.inf}
_OPTIONS = {"raw": "p_column", "adjusted": "adjusted_column", "fold": "fold_column"}


class Genes(NamedTuple):
    """Distinct genes, with those columns that their table has; a list has none."""

    ids: list[str]
    p: Floats | None = None
    adjusted: Floats | None = None
    log2_fold: Floats | None = None
    other_ids: Mapping[str, list[str]] = MappingProxyType({})
    notes: Sequence[str] = ()
    source: str = ""

    @property
    def is_list(self) -> bool:
        return self.p is None and self.adjusted is None


def has_tests(header: list[str]) -> bool:
    return any(kind_of(name) in ("raw", "adjusted") for name in header)


def _sniff(source: Source) -> Match:
    rows = peek(source, narrow=True)[:HEADER_SEARCH_ROWS]
    # In a list, the fly's gene p or the gene FDR1 has no number below it.
    for index, row in enumerate(rows):
        below = (cell for other in rows[index + 1 :] for cell in other)
        if filled(row) > 1 and has_tests(row) and any(is_value(x) or x in NO_ID for x in below):
            return Match.CERTAIN
    return Match.NO


def _read(source: Source, **options: Any) -> Genes:
    named = options.get("p_column", options.get("adjusted_column"))
    return of_table(below_titles(Grid(source), named), **options)


def of_table(
    table: Table,
    *,
    id_column: Column = None,
    p_column: Column = None,
    adjusted_column: Column = None,
    fold_column: Column = None,
    contrast: str | None = None,
    items: Annotations | None = None,
    repeats: Repeats | None = None,
) -> Genes:
    chosen = {"raw": p_column, "adjusted": adjusted_column, "fold": fold_column}
    roles, contrast = _roles(table, chosen, contrast)
    id_index, *others = id_columns(table, id_column, items, taken=list(roles.values()))
    table = one_contrast(table, id_index, contrast)
    tests = {role: p_values(table, index) for role, index in roles.items() if role != "fold"}
    if not tests:
        raise table.source.error(
            f"none of {table.labels()} holds p-values. Give {option('p_column')}."
        )
    ids, first = as_texts(table.column(id_index)), next(iter(tests.values()))
    _warn_if_cut(table, first, {roles[role]: values for role, values in tests.items()})
    found = one_row_each(table, id_index, ids, first, repeats, are_genes=True)
    kept = found.rows.tolist()
    return Genes(
        found.ids,
        found.corrected(tests["raw"]) if "raw" in tests else None,
        found.corrected(tests["adjusted"]) if "adjusted" in tests else None,
        _log2_folds(table, roles["fold"])[found.rows] if "fold" in roles else None,
        {_other_name(table, i): list(map(table.column(i).__getitem__, kept)) for i in others},
    )


def id_columns(
    table: Table, chosen: Column, items: Annotations | None, taken: Sequence[int] = ()
) -> list[int]:
    """The column of ids. Until annotations settle that, the other candidates follow it."""
    if chosen is not None:
        return [table.find(chosen, option("id_column"))]
    if not (columns := [index for index in gene_columns(table) if index not in taken]):
        raise table.source.error(
            f"none of {table.labels()} is clearly the gene ids; row numbers are not taken for "
            f"them. Name one with {option('id_column')}."
        )
    if items is not None:
        return [columns[best_id_column(items, [table.column(index) for index in columns])]]
    # A column without gaps loses no row that another might have matched.
    return sorted(columns, key=lambda index: not NO_ID.isdisjoint(table.column(index)))


def _other_name(table: Table, index: int) -> str:
    name = table.label(index)
    return {"gene": "gene_name", f"column {index + 1}": "id"}.get(name, name)


def _role_of(name: str) -> str | None:
    if _FOLD.search(joined := key(name)):
        return None if _NOT_FOLD.search(joined) else "fold"
    return kind_of(name)


def _roles(
    table: Table, chosen: Mapping[str, Column], contrast: str | None
) -> tuple[dict[str, int], str | None]:
    """The column for each role, and the contrast unless it has served to pick those."""
    roles, by_columns = {}, False
    wanted = f" {' '.join(words(str(contrast)))} "
    for role, name in _OPTIONS.items():
        if (choice := chosen[role]) is not None:
            roles[role] = table.find(choice, option(name))
            continue
        columns = [i for i in range(table.width) if _role_of(table.label(i)) == role]
        own = [i for i in columns if wanted in f" {' '.join(words(table.label(i)))} "]
        if contrast is not None and own:
            columns, by_columns = own, True
        problem = f"{table.labels(columns)} could each be the {role} values"
        remedy = f"Name one with {option(name)}, or give {option('contrast')} a word that marks it."
        if len(columns) == 1:
            roles[role] = columns[0]
        elif columns and role == "fold":  # As after an F-test, which has no direction.
            table.source.warn(f"{problem}, so none is read. {remedy}")
        elif columns:
            raise table.source.error(f"{problem}, as in a table of several contrasts. {remedy}")
    if chosen["adjusted"] is not None and chosen["raw"] is None:
        roles = {k: i for k, i in roles.items() if k != "raw" or i != roles["adjusted"]}
    return roles, None if by_columns else contrast


def _log2_folds(table: Table, column: int) -> Floats:
    folds = table.numbers(column)
    infinite = np.flatnonzero(np.isinf(folds)).tolist()
    cells = table.column(column) if infinite else []
    for row in infinite:
        if cells[row].casefold() not in _INFINITE:
            problem = f"{quoted(cells[row])} in {quoted(table.label(column))} is not a number."
            raise table.source.error(problem, table.lines[row])
        folds[row] = _INFINITE[cells[row].casefold()]
    # Until version 4, Seurat wrote natural logarithms under this name.
    return folds / math.log(2) if key(table.label(column)) == "avglogfc" else folds


def _warn_if_cut(table: Table, p: Floats, parsed: Mapping[int, Floats]) -> None:
    is_known = any(is_of(CutTableWarning, note) for note in table.source.notes)
    if not is_known and (evidence := sign_of_cut(table, p, parsed)):
        table.source.warn(
            f"it looks CUT to its significant or top rows: it has {counted(len(p), 'row')}, and "
            f"{evidence}. Its genes are the population, which must be all that were tested. Export "
            "the full table (in Seurat, with logfc.threshold = 0 and return.thresh = 1).",
            CutTableWarning,
        )


FORMAT = Format(
    "table",
    _sniff,
    _read,
    ("id_column", "p_column", "adjusted_column", "fold_column", "contrast", "items", "repeats"),
    ("text", "workbook"),
)
