"""Gene sets as GMT: a name, a description and the members on each line."""

import re
from collections.abc import Iterator
from itertools import chain

from wfbh._base import limits
from wfbh._base.errors import counted, examples
from wfbh._genes.annotations import Annotations
from wfbh._genes.rows import NO_ID
from wfbh._graph.ids import as_text
from wfbh._graph.spellings import term_id
from wfbh._read.formats.genes.pair_table import is_header
from wfbh._read.formats.genes.positional import has_tabs, head_rows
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
    rows = list({tuple(row): row for row in head_rows(source) if filled(row) > 1}.values())
    members = [cell for row in rows for cell in row[2:50] if cell]
    if not members or source.suffix == ".gaf" or any(map(names_term, members)):
        return Match.NO
    if any(map(is_header, rows)) or _is_table(rows, members):
        return Match.NO
    # Once a spreadsheet has saved it, only its terms and its wide rows tell it from a table.
    is_saved = any(names_term(row[0]) or names_term(row[1]) for row in rows if filled(row) > 3)
    return Match.LIKELY if has_tabs(source) or is_saved else Match.NO


def _is_table(rows: list[list[str]], members: list[str]) -> bool:
    """In a table of pairs the first column recurs, or the later ones hold words about the pair."""
    is_narrow = max(map(filled, rows)) <= 3
    is_term_first = any(names_term(row[0]) for row in rows)
    if not (is_term_first or any(names_term(row[1]) for row in rows)):
        return False
    names = len({row[0] for row in rows})
    recurs = names < len(rows) * (0.7 if is_term_first and not is_narrow else 1)
    is_wordy = 2 * sum(" " in x or bool(_EVIDENCE.fullmatch(x)) for x in members) >= len(rows)
    is_thin = is_narrow and all(row[1].startswith("GO:") for row in rows)
    return (is_narrow or len(set(map(len, rows))) == 1) and (recurs or is_wordy or is_thin)


def _lines(source: Source) -> Iterator[tuple[int, list[str]]]:
    if not has_tabs(source):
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
    repeated, described = [], []
    for line, fields in _lines(source):
        if not sets and fields[0] and " " in fields[0] and not any(fields[1:]) and line < 10:
            source.warn(f"line {line} has no set, and is taken as a title.")
            continue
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
        described.append((node, description))
    if _are_members([text for _, text in described], sets):
        source.warn("its second fields are genes and no descriptions, so they are read as members.")
        for node, gene in described:
            sets[node] += filter(None, [gene])
    if repeated:
        source.warn(f"merged {counted(len(repeated), 'repeated set')}: {examples(repeated)}.")
    return finished(source, Annotations(sets))


def _are_members(descriptions: list[str], sets: dict[str, list[str]]) -> bool:
    """Files that people write themselves often lack the descriptions."""
    words = {text for text in descriptions if text and " " not in text} - NO_ID - sets.keys()
    if 2 * len(words) <= len(set(descriptions)) or len(words) < 2 or "://" in descriptions[0]:
        return False
    return 3 * len(words.intersection(chain.from_iterable(sets.values()))) > len(words)


def set_id(name: str, description: str) -> str:
    """The id of a term in either field, or else the name."""
    ids = (term_id(name), term_id(description))
    return next((x for x in ids if names_term(x) and " " not in x and "/" not in x), as_text(name))


FORMAT = Format("gmt", _sniff, _read, (), ("text", "workbook"))
