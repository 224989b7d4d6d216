"""mothur's counts: .shared and .relabund, and .count_table, full or compressed."""

import re

import numpy as np

from wfbh._base import limits
from wfbh._base.errors import examples, quoted
from wfbh._base.spelling import option
from wfbh._graph.ids import as_text
from wfbh._read.formats.taxa import count_table
from wfbh._read.formats.taxa.large_table import Choice, part_of, read_columns
from wfbh._read.formats.taxa.matrix import NONZERO_COUNTS, Matrix, require_shape, sparse_matrix
from wfbh._read.heading import Heading
from wfbh._read.numbers import to_number
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source
from wfbh._read.table import Table, key, peek

_FIRST_CELL = re.compile(r'[\s;"|]|,(?!\d+[\s;"])')
_SIZE = re.compile(r"num\w*(?:otu|asv|phylo|phylotype)s")
_COMPRESSED = "#Compressed Format"


def _front(row: list[str]) -> list[int] | None:
    """The columns label, Group and numOtus (or numASVs, numPhylos), at either end of a header."""
    ends = count_table.end_names(row)
    sizes = [at for name, at in ends.items() if _SIZE.fullmatch(name)]
    if not sizes or not {"label", "group"} <= {*ends}:
        return None
    return [ends["label"], ends["group"], sizes[0]]


def _is_by_sequence(row: list[str]) -> bool:
    return [key(cell) for cell in row[:2]] == ["representativesequence", "total"]


_HEADING = Heading(
    lambda row: bool(_front(row)) or _is_by_sequence(row),
    "label, Group and numOtus, or with Representative_Sequence and total",
)


def sniff(source: Source) -> Match:
    return Match.CERTAIN if _is_compressed(source) else _HEADING.sniff(source)


def read(source: Source, decimal: str | None = None, label: str | None = None) -> Matrix:
    if not source.is_workbook:
        limits.TABLE_ROWS.check(source.text.count("\n") - 1, source.name)
    if any(map(_front, peek(source)[:10])):
        return _shared(source, decimal, str(label) if label is not None else None)
    if label is not None:
        raise source.error("label applies to a .shared file, which this is not.")
    if _is_compressed(source):
        return _compressed(source)
    return count_table.by_row(source, read_columns(source, _HEADING.table, _without_total, decimal))


def _without_total(table: Table) -> Choice:
    return Choice([0], list(range(2, table.width)) or [1])


def _shared(source: Source, decimal: str | None, label: str | None) -> Matrix:
    columns = read_columns(_one_label(source, label), _HEADING.table, _otus, decimal)
    _chosen(source, labels := list(dict.fromkeys(columns.text[1])), label)
    if len(labels) > 1:
        raise source.error("a label is picked only from text as mothur writes it. Keep one's rows.")
    return count_table.by_row(source, columns).transposed()


def _otus(table: Table) -> Choice:
    """A coarser label has fewer OTUs than the header names."""
    label, group, size = _front(table.header or []) or (0, 1, 2)
    others = [at for at in range(table.width) if at not in (label, group, size)]
    others = [at for at in others if not table.is_row_numbers(at)]
    found = [at for at in others if any(to_number(row[at]) is not None for row in table.rows)]
    stated = {to_number(cell) for cell in table.column(size)}
    if stated == {len(found)}:
        return Choice([group, label], found)
    if stated != {len(others)}:
        table.source.warn(
            f"numOtus is {quoted(table.rows[0][size])}, but there are {len(others):,} OTUs."
        )
    return Choice([group, label], others)


def _one_label(source: Source, label: str | None) -> Source:
    """The file with the rows of other labels blank. Each label may have a header of its own."""
    if source.is_workbook:
        return source
    lines = source.short_lines().split("\n")
    firsts = [_FIRST_CELL.split(line[:100].lstrip('" '), maxsplit=1)[0] for line in lines]
    headers = [at for at, first in enumerate(firsts) if key(first) == "label"]
    if not headers:
        return source
    labels = [x for x in dict.fromkeys(firsts[headers[0] :]) if key(x) not in ("label", "")]
    if len(labels := [x for x in labels if not x.startswith("#")]) < 2:
        return source
    chosen = _chosen(source, labels, label)
    header = max(at for at in headers if at < firsts.index(chosen, headers[0]))
    kept = (line if firsts[at] == chosen or at == header else "" for at, line in enumerate(lines))
    return part_of(source, "\n".join(kept) + "\n")


def _chosen(source: Source, labels: list[str], label: str | None) -> str:
    if label is None and len(labels) == 1:
        return labels[0]
    number = to_number(label or "")
    for found in labels:
        if found == label or (number and to_number(found) == number):
            return found
    wanted = "several labels" if label is None else f"no label {quoted(label)}, only"
    raise source.error(f"it has {wanted}: {examples(labels, 20)}. Pick one with {option('label')}.")


def _is_compressed(source: Source) -> bool:
    return not source.is_workbook and source.text.startswith(_COMPRESSED)


def _compressed(source: Source) -> Matrix:
    """Each cell is a sample's number from 1, a comma and a count."""
    NONZERO_COUNTS.check(source.text.count(","), source.name)
    samples: list[str] = []
    features: list[str] = []
    pieces = [np.empty((0, 2), np.int64)]
    for line, text in enumerate(source.short_lines().split("\n"), 1):
        cells = text.split()
        if _is_by_sequence(cells):
            samples = list(map(as_text, cells[2:]))
        elif cells and not cells[0].startswith("#"):
            try:
                pairs = np.array([cell.split(",") for cell in cells[2:]], np.int64).reshape(-1, 2)
                is_whole = len(pairs) == len(cells) - 2 and pairs[:, 1].sum() == int(cells[1])
            except (ValueError, OverflowError, IndexError):
                is_whole = False
            if not is_whole:
                raise source.error("the counts are damaged, or do not sum to the total.", line)
            features.append(as_text(cells[0]))
            pieces.append(pairs)
    require_shape(source, len(features), len(samples))
    rows = np.repeat(np.arange(len(features)), list(map(len, pieces[1:])))
    sample, count = np.concatenate(pieces).T
    return sparse_matrix(source, features, samples, (rows, sample - 1, count))


COUNTS = Format("mothur", sniff, read, ("decimal", "label"), count_table.TABLES)
