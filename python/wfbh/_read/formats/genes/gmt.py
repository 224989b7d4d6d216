"""Gene sets as GMT: a name, a description and the members on each line."""

import re
from collections.abc import Iterator

from wfbh._base import limits
from wfbh._base.errors import counted, examples
from wfbh._graph.annotations import Annotations
from wfbh._graph.ids import as_text
from wfbh._graph.spellings import term_id
from wfbh._read.formats.genes.pair_table import is_header
from wfbh._read.formats.genes.positional import head_rows
from wfbh._read.formats.genes.rows import finished
from wfbh._read.formats.genes.terms import names_term
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source
from wfbh._read.table import Grid, filled

_EVIDENCE = re.compile(r"I[A-Z]{1,2}|EXP|[TN]AS|ND|RCA|H[A-Z]{2}|[BM][PF]|CC|[PFC]")
_WEIGHTED = re.compile(r"(.+),\d\.\d+")


def _sniff(source: Source) -> Match:
    if source.suffix == ".gmt":
        return Match.LIKELY
    if source.is_workbook or source.suffix == ".gaf" or "\t" not in source.text[:100_000]:
        return Match.NO
    rows = [row for row in head_rows(source) if filled(row) > 1]
    members = [cell for row in rows for cell in row[2:50] if cell]
    if not members or any(map(is_header, rows)) or any(map(names_term, members)):
        return Match.NO
    # In a table of pairs the first column recurs, or the later ones hold words about the pair.
    is_even = max(map(len, rows)) <= 3 or len(set(map(len, rows))) == 1
    recurs = len({row[0] for row in rows}) < len(rows)
    wordy = sum(" " in cell or bool(_EVIDENCE.fullmatch(cell)) for cell in members)
    has_pairs = any(names_term(cell) for row in rows for cell in row[:2])
    is_thin = len(members) <= len(rows) and all(row[1].startswith("GO:") for row in rows)
    is_table = is_even and has_pairs and (recurs or is_thin or 2 * wordy >= len(rows))
    return Match.NO if is_table else Match.LIKELY


def _lines(source: Source) -> Iterator[tuple[int, list[str]]]:
    if source.is_workbook or "\t" not in source.text:
        grid = Grid(source)
        if not source.is_workbook and not any(mark in source.text for mark in ",;"):
            raise source.error("the fields of a GMT file are separated by tabs, and it has none.")
        yield from zip(grid.lines, grid.rows, strict=True)
        return
    text = source.short_lines()
    limits.TABLE_ROWS.check(text.count("\n") - 1, source.name)
    limits.TABLE_CELLS.check(text.count("\t"), source.name)
    for number, line in enumerate(text.split("\n"), 1):
        is_comment = line.startswith(("!", '"!')) or (line[:1] == "#" and "\t" not in line.strip())
        if line.strip() and not is_comment:
            yield number, [field.strip().strip('"').strip() for field in line.split("\t")]


def _read(source: Source) -> Annotations:
    sets: dict[str, list[str]] = {}
    repeated = []
    for line, fields in _lines(source):
        if len(fields) < 2 or not fields[0]:
            raise source.error(
                "a GMT row has a name, a description and items, separated by tabs. "
                "The file may be cut off.",
                line,
            )
        name, description, *items = fields
        if (node := set_id(name, description)) in sets:
            repeated.append(node)
        if any("," in item for item in items[:1]):  # Enrichr's older libraries give weights.
            items = [match[1] if (match := _WEIGHTED.fullmatch(x)) else x for x in items]
        sets.setdefault(node, []).extend(filter(None, items))
    if repeated:
        source.warn(f"merged {counted(len(repeated), 'repeated set')}: {examples(repeated)}.")
    return finished(source, Annotations(sets))


def set_id(name: str, description: str) -> str:
    """The id of a term in either field, or else the name."""
    ids = (term_id(name), term_id(description))
    return next((x for x in ids if names_term(x) and " " not in x and "/" not in x), as_text(name))


FORMAT = Format("gmt", _sniff, _read, (), ("text", "workbook"))
