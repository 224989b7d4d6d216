"""Kraken-style reports (Kraken 1 and 2, KrakenUniq, Bracken, Centrifuge, combine_kreports.py).

A row per taxon, whose name is indented by its depth. The ids are the taxonomy ids.
"""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from wfbh._base import limits
from wfbh._base.errors import examples
from wfbh._base.types import Id
from wfbh._graph.ids import Vocabulary, as_text
from wfbh._read.formats.taxa.lineage_graph import forest
from wfbh._read.formats.taxa.lineages import DEPTH, Lineage, Lineages
from wfbh._read.formats.taxa.matrix import Matrix
from wfbh._read.formats.taxa.metaphlan import sample_name
from wfbh._read.numbers import to_number
from wfbh._read.parsed import Parsed
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source

_RANK = re.compile(
    r"[URDKPCOFGS]\d*|-|no rank|clade|sequence|assembly|strain|species \w+"
    r"|(?:super|sub|infra)?(?:domain|kingdom|phylum|class|order|family|tribe|genus|species)"
)
_LINE = re.compile(r"^.*$", re.MULTILINE)
_SAMPLE_KEY = re.compile(r"^#(S\d+)\t(.+)", re.MULTILINE)
_SNIFFED = 1 << 18


class _Row(NamedTuple):
    taxid: str
    name: str
    indent: int
    reads: list[int]
    """Of the clade, and of the taxon itself; in a combined report, then the same per sample."""


class _Report(NamedTuple):
    rows: list[_Row]
    parents: list[int]
    header: list[str]
    unclassified: list[int]


def sniff(source: Source) -> Match:
    return Match.NO if _separator(source) is None else Match.CERTAIN


def _separator(source: Source) -> str | None:
    """The one under which the file starts as a report does, below any titles."""
    found = (line for _, line in _lines(source.text[:_SNIFFED]) if line[0] != "#")
    lines = list(islice(found, 12))
    for separator in "\t,;":
        rows = [_row(_fields(line, separator)) for line in lines]
        taxa = [row for row in rows if row]
        is_rooted = taxa and taxa[0].name.casefold() in ("unclassified", "root")
        is_tree = is_rooted or len({row.indent for row in taxa}) > 2
        # Titles, a header or a cut-off last line are the reader's to judge.
        if is_tree and len(taxa) + 4 >= len(rows):
            return separator
    return None


def _lines(text: str) -> Iterator[tuple[int, str]]:
    return ((n, x[0]) for n, x in enumerate(_LINE.finditer(text), 1) if x[0].strip(' \t,;"'))


def _fields(line: str, separator: str) -> list[str]:
    fields = line.split(separator)
    if '"' in line and line.count('"') % 2 == 0 and len(line) < csv.field_size_limit():
        fields = next(csv.reader([line], delimiter=separator))
    while fields and not fields[-1].strip():
        fields.pop()
    return fields


def _plain(field: str) -> str:
    """A whole number without what a spreadsheet made of it, such as 30.0, 3E+01 or 1,200."""
    text = field.strip()
    number = None if text.isdecimal() else to_number(text, ".")
    return text if number is None else as_text(number)


def _row(fields: list[str]) -> _Row | None:
    if len(fields) < 6 or to_number(fields[0].strip(" %")) is None:
        return None
    *counts, rank, taxid = map(_plain, fields[1:-1])
    if len(fields) == 9 and rank.isdecimal():  # KrakenUniq, with k-mers behind the reads.
        counts, rank, taxid = counts[:2], taxid, rank
    elif not _RANK.fullmatch(rank):
        return None
    if not all(cell.isdecimal() and len(cell) < 19 for cell in (*counts, taxid)):
        return None
    name = fields[-1]
    return _Row(taxid, name.strip(), len(name) - len(name.lstrip()), list(map(int, counts)))


def _report(source: Source) -> _Report:
    if (separator := _separator(source)) is None:
        raise source.error("no row has a share, two counts, a rank, a taxonomy id and a name.")
    limits.TABLE_ROWS.check(source.text.count("\n"), source.name)
    limits.TABLE_CELLS.check(source.text.count(separator), source.name)
    report = _Report([], [], [], [])
    path: list[int] = []
    seen = set()
    for line, text in _lines(source.short_lines()):
        row = _row(fields := _fields(text, separator))
        if row is None and not seen:
            report.header[:] = [field.strip() for field in fields]
        elif row is None or (report.rows and len(row.reads) != len(report.rows[0].reads)):
            if not text.startswith("#"):
                raise source.error("this is no row of a Kraken report; it may be cut off.", line)
        elif row.taxid in seen:
            raise source.error(f"the taxon {row.taxid} is listed twice. Give one report.", line)
        elif row.taxid == "0":
            seen.add(row.taxid)
            report.unclassified[:] = row.reads
        else:
            seen.add(row.taxid)
            while path and report.rows[path[-1]].indent >= row.indent:
                path.pop()
            report.parents.append(path[-1] if path else -1)
            path.append(len(report.rows))
            report.rows.append(row)
            DEPTH.check(len(path), source.name)
    _require_sums(source, report)
    return report


def _require_sums(source: Source, report: _Report) -> None:
    """A clade's reads are its own and its children's, unless rows or the indentation were lost."""
    if not report.rows:
        raise source.error("no read is classified, so the report has no taxon.")
    rest = [row.reads[0] - row.reads[1] for row in report.rows]
    for row, parent in zip(report.rows, report.parents, strict=True):
        if parent >= 0:
            rest[parent] -= row.reads[0]
    if len(rest) > 1 and any(rest) and len({row.indent for row in report.rows}) == 1:
        raise source.error(
            "the names are not indented, so the tree is lost. Give Kraken's own file."
        )
    # Bracken rounds each taxon's estimate, so that its sums are off by a few reads.
    if off := [
        row.name for row, left in zip(report.rows, rest, strict=True) if abs(left) > len(rest)
    ]:
        source.warn(
            f"the reads of {examples(off)} are not those of the rows below, so the report may be "
            "cut off or filtered. Only the reads of the listed taxa are counted."
        )


def read_counts(source: Source) -> Matrix:
    report = _report(source)
    # The header has the share in front of the reads.
    own = {at - 1: x[: -len("_lvl")] for at, x in enumerate(report.header) if x.endswith("_lvl")}
    own = {at: name for at, name in own.items() if 1 < at < len(report.rows[0].reads)}
    files = dict(_SAMPLE_KEY.findall(source.text[:_SNIFFED]))
    samples = [files.get(f"S{x}", files.get(x, x)).strip().rpartition("/")[2] for x in own.values()]
    if report.unclassified and report.unclassified[0]:
        source.warn(f"{report.unclassified[0]:,} unclassified reads are left out.")
    values = np.array([row.reads for row in report.rows], dtype=float)[:, list(own) or [1]]
    return Matrix([row.taxid for row in report.rows], samples or [sample_name(source)], values)


def read_graph(source: Source) -> Parsed:
    rows, parents, *_ = _report(source)
    uses = Counter(row.name for row in rows)
    names: dict[Id, str] = {row.taxid: row.name for row in rows}
    # Bracken's tables go by name.
    aliases: dict[Id, Id] = {row.name: row.taxid for row in rows if uses[row.name] == 1}
    return forest(dict(zip(names, parents, strict=True)), Vocabulary(names, aliases))


def read_lineages(source: Source) -> Lineages:
    rows, parents, *_ = _report(source)
    lineages: list[Lineage] = []
    for row, parent in zip(rows, parents, strict=True):
        lineages.append((*(lineages[parent] if parent >= 0 else ()), row.name))
    return {row.taxid: lineage for row, lineage in zip(rows, lineages, strict=True)}


COUNTS = Format("kraken", sniff, read_counts)
GRAPH = Format("kraken", sniff, read_graph)
TAXONOMY = Format("kraken", sniff, read_lineages)
