"""Reading which items, such as genes, belong to which node."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache

from wfbh._base import limits
from wfbh._base.errors import counted, examples, one_of
from wfbh._base.types import FilePath
from wfbh._graph.annotations import Annotations
from wfbh._graph.ids import as_text, canonical, go_id
from wfbh._read.source import Source
from wfbh._read.table import Grid, key

_NODE_NAMES = (
    *("goid", "go", "goterm", "termid", "term", "node"),
    *("set", "geneset", "pathway", "gsname"),
)
_FORMATS = ("gaf", "gmt", "table")
_ITEM_NAMES = ("gene", "geneid", "symbol", "genesymbol", "item", "entrezid", "genes", "protein")
_GAF_ROW = re.compile(r"^(?:[^\t\n]*\t){4}\w+:\w+\t(?:[^\t\n]*\t){3}[A-Z]\t", re.MULTILINE)


def read_annotations(path: FilePath, *, format: str | None = None) -> Annotations:
    """Read the items of each node from a GAF or GMT file, or a table of nodes and items.

    `format` is "gaf", "gmt" or "table"; by default it is told from the name or content. GAF rows
    qualified with NOT are left out. Pass the result as `items=`; ancestors inherit the items there.

    >>> items = wfbh.read_annotations("examples/gene_sets/annotations.tsv")
    >>> "GO:0000070" in items
    True
    """
    source = Source(path)
    kind = _format_of(source) if format is None else one_of("format", format, _FORMATS)
    symbols: dict[str, str] = {}
    if kind == "gaf":
        sets = _gaf(source, symbols)
    else:
        sets = _gmt(source) if kind == "gmt" else _table(source)
    if not any(sets.values()):
        raise source.error("it holds no annotation.")
    annotations = Annotations(sets)
    annotations._symbols, annotations._notes = symbols, source.notes
    return annotations


def _format_of(source: Source) -> str:
    if source.suffix in (".gaf", ".gmt"):
        return source.suffix[1:]
    if source.is_workbook:
        return "table"
    head = source.text[:100_000]
    if head.startswith("!gaf") or _GAF_ROW.search(head):
        return "gaf"
    rows = [line.rstrip().split("\t") for line in head.split("\n")[:100]]
    is_gmt = any(len(row) > 2 for row in rows) and not any(map(_is_header, rows))
    return "gmt" if is_gmt else "table"


def _tabbed_rows(source: Source) -> Iterator[tuple[int, list[str]]]:
    text = source.short_lines()
    limits.TABLE_ROWS.check(text.count("\n") - 1, source.name)
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() and not line.startswith(("!", '"!')):
            yield number, line.split("\t")


def _gaf(source: Source, symbols: dict[str, str]) -> dict[str, list[str]]:
    sets: dict[str, list[str]] = {}
    term_of, text_of = cache(canonical), cache(as_text)
    for line, fields in _tabbed_rows(source):
        if len(fields) < 15 or "".join(fields[17:]).strip() or not fields[4].strip():
            raise source.error(
                f"a GAF row has 15 to 17 tab-separated columns, the fifth a term; this has "
                f"{len(fields)}. The file may be cut off.",
                line,
            )
        qualifier = fields[3].upper()
        if "NOT" not in qualifier or "NOT" not in re.split(r"\W+", qualifier):
            gene = text_of(fields[1])
            sets.setdefault(term_of(fields[4]), []).append(gene)
            symbols.setdefault(gene, text_of(fields[2]) or gene)
    return sets


def _gmt(source: Source) -> dict[str, list[str]]:
    limits.TABLE_CELLS.check(source.text.count("\t"), source.name)
    sets: dict[str, list[str]] = {}
    repeated = []
    for line, fields in _tabbed_rows(source):
        if len(fields) < 2 or not fields[0].strip():
            raise source.error(
                "a GMT row has a name, a description and items, separated by tabs. "
                "The file may be cut off.",
                line,
            )
        name, description, *items = (field.strip().strip('"') for field in fields)
        node = go_id(name) or go_id(description) or as_text(name)
        if node in sets:
            repeated.append(node)
        sets.setdefault(node, []).extend(filter(None, items))
    if repeated:
        source.warn(f"merged {counted(len(repeated), 'repeated set')}: {examples(repeated)}.")
    return sets


def _is_header(row: list[str]) -> bool:
    keys = set(map(key, row))
    return not keys.isdisjoint(_NODE_NAMES) and not keys.isdisjoint(_ITEM_NAMES)


def _table(source: Source) -> dict[str, list[str]]:
    grid = Grid(source)
    header = grid.first(_is_header)
    table = grid.table(
        grid.first_wide() if header is None else header, has_header=header is not None
    )
    node, item = table.named(_NODE_NAMES), table.named(_ITEM_NAMES)
    if node is None or item is None:
        if table.width != 2:
            raise source.error(
                f"it is no GAF or GMT file, and has {counted(table.width, 'column')} where two are "
                "expected. Head the ones to use term and gene."
            )
        node, item = (1, 0) if any(map(go_id, _terms(table.rows[-1][1]))) else (0, 1)
    sets: dict[str, list[str]] = {}
    for row in table.rows:
        for term in _terms(row[node]) if row[node] and row[item] else ():
            sets.setdefault(term, []).append(row[item])
    return sets


@lru_cache(maxsize=65536)
def _terms(cell: str) -> list[str]:
    """One term, or the list of GO ids that topGO's gene-to-GO files hold."""
    parts = [canonical(part) for part in re.split("[,;]", cell)]
    return parts if all(map(go_id, parts)) else [canonical(cell)]
