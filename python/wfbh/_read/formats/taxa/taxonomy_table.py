"""A taxonomy in a table: a column of lineages, a column per rank, or lineages as the ids."""

from collections.abc import Sequence

from wfbh._base.errors import quoted
from wfbh._graph.ids import as_text
from wfbh._read.columns import ID_NAMES
from wfbh._read.formats.taxa import rdp
from wfbh._read.formats.taxa.count_table import TABLES
from wfbh._read.formats.taxa.large_table import Choice, read_columns
from wfbh._read.formats.taxa.lineages import (
    FEATURE_NAMES,
    LINEAGE_NAMES,
    RANK_PREFIX,
    Lineages,
    collect,
    is_lineage,
    rank_order,
)
from wfbh._read.formats.taxa.totals import is_total
from wfbh._read.id_shapes import shaped_alike
from wfbh._read.numbers import to_number
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source
from wfbh._read.table import HEADER_SEARCH_ROWS, MISSING, Grid, Table, filled, key, peek

_ARROWS = ({"from", "to"}, {"source", "target"}, {"src", "dst"})
_UNPLACED = ("unassigned", "unclassified", "unknown", "noblasthit", "bacteria", "archaea")
_SAMPLE_ROWS = 200


def sniff(source: Source) -> Match:
    if not source.is_workbook and source.text[:100].lstrip().startswith(tuple("(<{[")):
        return Match.NO
    rows = peek(source)
    if not rows or rows[0][0].startswith("format-version") or any(map(_heads_edges, rows[:10])):
        return Match.NO
    if rdp.sniff(source):  # Its cells "domain" and "phylum" would pass for a header.
        return Match.NO
    start, has_header = _start(rows)
    header, body = rows[start] if has_header else [], rows[start + has_header :]
    if _ranks_in(header) or (_named_lineage(header) and _lineage_column(body) is not None):
        return Match.CERTAIN
    if _heads_samples(header, rows):
        return Match.LIKELY
    if _are_edges(body) or (_lineage_column(body) is None and not _prefixed_columns(body)):
        return Match.NO
    return Match.LIKELY


def read(source: Source) -> Lineages:
    rows = peek(source)
    start, has_header = _start(rows) if rows else (0, False)
    if has_header and _heads_samples(rows[start], rows):  # As QIIME's bar plot has them.
        return collect(source, ((as_text(x), [x]) for x in rows[start] if is_lineage(x)))
    columns = read_columns(source, _table, _choose)
    ids, *ranks = columns.text
    if "" in ids:
        raise source.error("the id is empty.", columns.lines[ids.index("")])
    features = [*zip(map(as_text, ids), zip(*ranks, strict=True), strict=True)]
    if is_total(last := features[-1][0]) and set(features[-1][1]) <= {"", last}:
        source.warn(f"left out the row {quoted(features.pop()[0])}, which is no feature.")
    # MetaPhlAn 2 has a second header.
    return collect(
        source, (row for row in features if row[0] != "#SampleID"), columns.text_names[1:]
    )


def _table(grid: Grid) -> Table:
    start, has_header = _start(grid.rows[:_SAMPLE_ROWS])
    return grid.table(start, has_header=has_header)


def _start(rows: list[list[str]]) -> tuple[int, bool]:
    """The first row of the table, and whether it is a header."""
    rows = rows[:HEADER_SEARCH_ROWS]
    for at, row in enumerate(rows):
        if "cladename" in map(key, row[:2]):
            return at, True
        if _ranks_in(row) or _heads_samples(row, rows) or (filled(row) > 1 and _named_lineage(row)):
            return at, True
        if filled(row) > 1 and any(is_lineage(cell) or RANK_PREFIX.match(cell) for cell in row):
            # Rows above the first lineage may be features that are merely "Unassigned".
            while at and len(rows[at - 1]) + 1 >= filled(row) and filled(rows[at - 1]) > 1:
                at -= 1
                is_below_header = at and not rows[at][0] and filled(rows[at - 1]) >= filled(row)
                if not is_below_header and not _is_like(rows[at], row):
                    return at, True
            # A sequence without a hit may have its id alone.
            while (
                at and filled(rows[at - 1]) < filled(row) and shaped_alike(rows[at - 1][0], row[0])
            ):
                at -= 1
            return at, False
    return 0, True


def _is_like(row: list[str], feature: list[str]) -> bool:
    """Whether a row without a lineage is data all the same."""
    if any(key(cell) in (*ID_NAMES, *FEATURE_NAMES, "cladename", "sampleid") for cell in row):
        return False
    numbers = [to_number(cell) is not None for cell in row[1:]]
    if any(numbers) and numbers == [to_number(cell) is not None for cell in feature[1:]]:
        return True
    if shaped_alike(row[0], feature[0]) or shaped_alike(row[0].lower(), feature[0].lower()):
        return True
    return any(key(cell) in _UNPLACED or cell.endswith(";") for cell in row)


def _heads_edges(row: list[str]) -> bool:
    keys = set(map(key, row[:50]))
    is_parent = any(name.startswith("parent") or name.endswith("parent") for name in keys)
    return is_parent or "child" in keys or any(arrow <= keys for arrow in _ARROWS)


def _are_edges(rows: list[list[str]]) -> bool:
    """Edges between lineages: one end starts with the other, or a first column repeats."""
    pairs = [row for row in rows if len(row) == 2]
    nested = sum(a != b and (a.startswith(b) or b.startswith(a)) for a, b in pairs)
    return 2 * nested > len(rows) or len({row[0] for row in pairs}) < len({*map(tuple, pairs)})


def _named_lineage(header: Sequence[str]) -> bool:
    return any(key(cell) in LINEAGE_NAMES for cell in header if cell[:1].isalpha())


def _ranks_in(header: Sequence[str]) -> list[int]:
    """The columns that are named after ranks, from the top down, if there are two or more."""
    found = ((rank_order(cell), index) for index, cell in enumerate(header) if cell[:1].isalpha())
    ranks = sorted((order, index) for order, index in found if order is not None)
    return [index for _, index in ranks] if len(ranks) > 1 else []


def _heads_samples(row: list[str], rows: list[list[str]]) -> bool:
    """Whether this row has the lineages, and those below it the counts."""
    cells = row[1:_SAMPLE_ROWS]
    count = sum(map(is_lineage, cells))
    if count < 2 or 2 * count <= len(cells) or _is_sintax(row):
        return False
    others = [other for other in rows if other != row and filled(other) > 1]
    return not others or not any(map(is_lineage, others[-1]))


def _is_sintax(row: list[str]) -> bool:
    """An id, its ranks with their confidences, the strand, and the ranks that passed the cut."""
    return len(row) > 2 and row[2] in ("+", "-") and bool(RANK_PREFIX.match(row[1]))


def _lineage_column(rows: list[list[str]]) -> int | None:
    """The column with the most lineages, if a good part of its cells are such."""
    if any(len(row) > 3 and _is_sintax(row) for row in rows[:_SAMPLE_ROWS]):
        return 3
    counts: dict[int, int] = {}
    for row in rows[:_SAMPLE_ROWS]:
        for index, cell in enumerate(row):
            if len(cell) > 2 and is_lineage(cell):
                counts[index] = counts.get(index, 0) + 1
    best = max(counts, key=counts.__getitem__, default=None)
    return best if best is not None and 3 * counts[best] >= len(rows[:_SAMPLE_ROWS]) else None


def _prefixed_columns(rows: list[list[str]]) -> list[int]:
    """Columns of ranks without a header, which show in k__, p__ and so on."""
    deepest = max(rows[:_SAMPLE_ROWS], key=filled, default=[])
    found = [at for at, cell in enumerate(deepest) if "__" in cell and RANK_PREFIX.match(cell)]
    return found if len(found) > 1 and found[0] == 1 else []


def _choose(table: Table) -> Choice:
    """The ids, and then the ranks."""
    named, found = table.named(LINEAGE_NAMES), _lineage_column(table.rows)
    ranks = [index for index in _ranks_in(table.header or ()) if not _has_numbers(table, index)]
    if named is not None and any(map(is_lineage, table.column(named))):
        ranks = [named]
    elif not ranks:
        ranks = [found] if found is not None else _prefixed_columns(table.rows)
    if not ranks and named is None:
        raise table.source.error(
            "it has neither a column of lineages, such as k__Bacteria; p__Firmicutes, nor columns "
            f"named after ranks, such as Phylum and Class. Its columns are {table.labels()}."
        )
    ranks = ranks or [named or 0]
    if (feature := _id_column(table, ranks)) is not None:
        return Choice([feature, *ranks], [])
    # Without ids, the features are the lineages themselves, or the names at the lowest rank.
    if len(ranks) > 1 and any(cell.casefold() in MISSING for cell in table.column(ranks[-1])):
        raise table.source.error(
            f"no column has the features' ids; its columns are {table.labels()}. Put the ids of "
            "the counts in front."
        )
    return Choice([ranks[-1], *(ranks[:-1] or ranks)], [])


def _has_numbers(table: Table, index: int) -> bool:
    cells = [cell for cell in table.column(index) if cell.casefold() not in MISSING]
    return bool(cells) and all(to_number(cell) is not None for cell in cells)


def _id_column(table: Table, ranks: list[int]) -> int | None:
    others = [index for index in range(table.width) if index not in ranks]
    if key(table.label(ranks[0])) == "cladename":  # MetaPhlAn's NCBI_tax_id is no feature's id.
        return None
    if (named := table.named(FEATURE_NAMES)) in others:
        return named
    others = [index for index in others if any(table.column(index))]
    # Beside lineages alone, a column of numbers that has a name like a sample's holds counts.
    has_counts = len(ranks) == 1 and table.header is not None
    ids = [
        index
        for index in others
        if (index < min(ranks) or _is_id_name(table, index)) and not table.is_row_numbers(index)
        if not has_counts or _is_id_name(table, index) or not _has_numbers(table, index)
    ]
    if ids:
        return ids[0]
    is_numbered = bool(others) and table.is_row_numbers(others[0])
    return others[0] if is_numbered and (len(others) == 1 or not has_counts) else None


def _is_id_name(table: Table, index: int) -> bool:
    name = key(table.header[index]) if table.header else "?"
    return name in ("", "sequence", "seqid", "taxid", "taxonomyid", *ID_NAMES)


TAXONOMY = Format("taxonomy", sniff, read, containers=TABLES)
