"""The result tables of DESeq2, edgeR, limma, Seurat, Scanpy and their like."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from wfbh._base.errors import CutTableWarning, counted, examples, quoted
from wfbh._base.notes import is_of
from wfbh._base.spelling import option
from wfbh._base.types import Floats
from wfbh._genes.annotations import Annotations
from wfbh._genes.rows import NO_ID, Repeats
from wfbh._read.columns import is_value, kind_of, logarithm_of, names_ids, tested_as
from wfbh._read.cut import sign_of_cut
from wfbh._read.flags import without_untested
from wfbh._read.formats.genes.content import Column, gene_ids, id_columns, parts_of
from wfbh._read.formats.genes.content import Genes as Genes
from wfbh._read.registry import Format, Match
from wfbh._read.results import below_titles, one_row_each, p_values
from wfbh._read.scales import is_log_fold, is_other_fold, log2_folds, optional_numbers
from wfbh._read.side_by_side import Sides, require_one_order
from wfbh._read.source import Source
from wfbh._read.table import HEADER_SEARCH_ROWS, Grid, Table, filled, key, peek, words

_OPTIONS = {"raw": "p_column", "adjusted": "adjusted_column", "fold": "fold_column"}
SIGNED = re.compile(
    r"scores?|[tz](?:score|value|stat(?:istic)?)?|avgdiff|(?:wald|test)?stat(?:istic)?"
)
"""The names of statistics that may have a sign."""
_LEAST_AGREEMENT = 0.7


def has_tests(header: list[str]) -> bool:
    return any(map(tested_as, header))


def _sniff(source: Source) -> Match:
    rows = peek(source, narrow=True)[:HEADER_SEARCH_ROWS]
    # In a list, the fly's gene p or the gene FDR1 has no number below it.
    for index, row in enumerate(rows):
        below = (cell for other in rows[index + 1 :] for cell in other)
        # The column of ids may have no name, or in R no place in the header.
        is_wide = (
            filled(row) > 1 or not row[0] or list(map(len, rows[index + 1 : index + 2])) == [2]
        )
        if is_wide and has_tests(row) and any(is_value(x) or x in NO_ID for x in below):
            return Match.CERTAIN
    last = rows[-1] if rows else []
    known = [x for x in last if tested_as(x) or is_log_fold(x) or names_ids(x)]
    return Match.CERTAIN if has_tests(last) and len(known) > 1 else Match.NO


def _read(source: Source, **options: Any) -> dict[str, Genes]:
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
    every: bool = False,
    items: Annotations | None = None,
    repeats: Repeats | None = None,
) -> dict[str, Genes]:
    """By label the genes of `every` contrast, or else those of the one that is meant."""
    given = {"raw": p_column, "adjusted": adjusted_column, "fold": fold_column, "id": id_column}
    chosen = {
        role: table.find(choice, option(_OPTIONS.get(role, "id_column")))
        for role, choice in given.items()
        if choice is not None
    }
    sides = Sides(table)
    label = sides.label_of(contrast, chosen.values())
    if label is None and not (every and sides.own):
        return _stacked(table, chosen, (contrast, every), items, repeats)
    found: dict[str, Genes] = {}
    for side in sides.own if label is None else [label]:
        columns = sides.columns_of(side, chosen.values())
        own = {role: list(columns).index(index) for role, index in chosen.items()}
        part = table.select(columns)
        parts = _stacked(part.apart(side) if every else part, own, (None, every), items, repeats)
        found |= {f"{side} {name}".strip(): genes for name, genes in parts.items()}
    return found


def _stacked(
    table: Table,
    chosen: Mapping[str, int],
    wanted: tuple[str | None, bool],
    items: Annotations | None,
    repeats: Repeats | None,
) -> dict[str, Genes]:
    contrast, every = wanted
    roles, contrast = _roles(table, chosen, contrast)
    ids = id_columns(table, chosen.get("id"), items, taken=list(roles.values()))
    if "id" not in chosen:
        require_one_order(table, ids[0])
    parts = parts_of(table, ids[0], contrast, every=every)
    return {label: _genes(part, roles, ids, items, repeats) for label, part in parts.items()}


def _genes(
    table: Table,
    roles: Mapping[str, int],
    columns: list[int],
    items: Annotations | None,
    repeats: Repeats | None,
) -> Genes:
    tests = {role: _tests(table, index) for role, index in roles.items() if role != "fold"}
    if not tests:
        raise table.source.error(
            f"none of {table.labels()} holds p-values. Give {option('p_column')}."
        )
    first = next(iter(tests.values()))
    tested = without_untested(table, tests)
    _warn_if_cut(table, first, {roles[role]: values for role, values in tests.items()})
    id_index, *others = columns
    ids = gene_ids(table, id_index, items)
    found = one_row_each(table, id_index, ids, next(iter(tested.values())), repeats, are_genes=True)
    kept = found.rows.tolist()
    folds = log2_folds(table, roles["fold"], tests.get("raw")) if "fold" in roles else None
    name, statistic = _statistic(table, folds, {*roles.values(), *columns})
    return Genes(
        found.ids,
        found.corrected(tested["raw"]) if "raw" in tests else None,
        found.corrected(tested["adjusted"]) if "adjusted" in tests else None,
        None if folds is None else folds[found.rows],
        {_other_name(table, i): list(map(table.column(i).__getitem__, kept)) for i in others},
        table.source.notes,
        statistic=None if statistic is None else statistic[found.rows],
        statistic_name=name,
    )


def _tests(table: Table, column: int) -> Floats:
    values, name = p_values(table, column), table.label(column)
    if tested_as(name) and not kind_of(name):
        table.source.warn(f"the s-values in {quoted(name)} stand in for adjusted p-values.")
    elif not tested_as(name) and set(np.unique(values[~np.isnan(values)]).tolist()) == {0, 1}:
        raise table.source.error(
            f"{quoted(name)} holds only 0 and 1, so it is a flag and no p-value. If 1 marks the "
            "genes of interest, head it significant, and name no column."
        )
    return values


def _statistic(table: Table, folds: Floats | None, taken: set[int]) -> tuple[str, Floats | None]:
    """The first column whose sign is the direction. That of a likelihood ratio test is not."""
    for index, name in enumerate(table.header or ()):
        if index in taken or not SIGNED.fullmatch(key(name)):
            continue
        if (values := optional_numbers(table, index)) is None:
            continue
        products = np.zeros(0) if folds is None else np.sign(values) * np.sign(folds)
        agreed, opposed = np.count_nonzero(products > 0), np.count_nonzero(products < 0)
        has_sign = (values < 0).any() or (agreed and not opposed) or key(name) == "scores"
        if has_sign and agreed >= _LEAST_AGREEMENT * (agreed + opposed):
            return name, values
    return "", None


def _other_name(table: Table, index: int) -> str:
    name = table.label(index)
    return {"gene": "gene_name", f"column {index + 1}": "id"}.get(name, name)


def _candidates(table: Table, role: str) -> list[int]:
    """The columns on the usual scale, or else those on another."""
    names = dict(enumerate(map(table.label, range(table.width))))
    if role == "fold":
        usual = [i for i, name in names.items() if is_log_fold(name) and not tested_as(name)]
        others = [index for index in names if is_other_fold(table, index)]
        return usual or (others if len(others) == 1 else [])
    if usual := [index for index, name in names.items() if kind_of(name) == role]:
        return usual
    others = [index for index, name in names.items() if tested_as(name) == role]
    if any(kind_of(name) in ("raw", "adjusted") for name in names.values()):
        # Beside p-values that can be read, a logarithm of unknown base is passed over.
        scales = {index: logarithm_of(names[index]) for index in others}
        return [i for i, x in scales.items() if x is None or x.base or x.is_negated]
    return others


def _roles(
    table: Table, chosen: Mapping[str, int], contrast: str | None
) -> tuple[dict[str, int], str | None]:
    """The column for each role, and the contrast unless it has served to pick those."""
    roles, by_columns = {}, False
    wanted = f" {' '.join(words(str(contrast)))} "
    for role, name in _OPTIONS.items():
        if role in chosen:
            roles[role] = chosen[role]
            continue
        columns = _candidates(table, role)
        own = [i for i in columns if wanted in f" {' '.join(words(table.label(i)))} "]
        if contrast is not None and own:
            columns, by_columns = own, True
        if len(columns) == 1:
            roles[role] = columns[0]
        elif columns:
            _report_several(table, columns, role, name)
    if "adjusted" in chosen and "raw" not in chosen:
        roles = {k: i for k, i in roles.items() if k != "raw" or i != roles["adjusted"]}
    return roles, None if by_columns else contrast


def _report_several(table: Table, columns: list[int], role: str, name: str) -> None:
    problem = f"{table.labels(columns)} could each be the {role} values"
    remedy = f"Name one with {option(name)}, or give {option('contrast')} a word that marks it."
    if role == "fold":  # As after an F-test, which has no direction.
        table.source.warn(f"{problem}, so none is read. {remedy}")
        return
    if labels := Sides(table).own:
        remedy = (
            f"Pick one of {examples(labels, 20)} with {option('contrast')}, or name a column with "
            f"{option(name)}."
        )
    raise table.source.error(f"{problem}, as in a table of several contrasts. {remedy}")


def _warn_if_cut(table: Table, p: Floats, parsed: Mapping[int, Floats]) -> None:
    is_known = any(is_of(CutTableWarning, note) for note in table.source.notes)
    if not is_known and (evidence := sign_of_cut(table, p, parsed)):
        table.source.warn(
            f"it looks CUT to its significant or top rows: it has {counted(len(p), 'row')}, and "
            f"{evidence}. Its genes are the population, which must be all that were tested. Export "
            "the full table (in Seurat, with logfc.threshold = 0, min.pct = 0 and return.thresh = "
            "1; rarely detected genes may stay out).",
            CutTableWarning,
        )


FORMAT = Format(
    "table",
    _sniff,
    _read,
    (*_OPTIONS.values(), "id_column", "contrast", "every", "items", "repeats"),
    ("text", "workbook"),
)
