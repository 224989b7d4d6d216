"""The rows of a Kraken-style report, and the tree in their indentation."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from wfbh._base import limits
from wfbh._base.errors import examples
from wfbh._graph.ids import as_text
from wfbh._read.formats.taxa.lineages import DEPTH
from wfbh._read.numbers import to_number
from wfbh._read.registry import Match
from wfbh._read.source import Source
from wfbh._read.table import peek
from wfbh._read.workbook import read_sheet

_RANK = re.compile(
    r"[URDKPCOFGS]\d*|-|no rank|clade|sequence|assembly|strain|species \w+"
    r"|(?:super|sub|infra)?(?:domain|kingdom|phylum|class|order|family|tribe|genus|species)"
)
_LINE = re.compile(r"^.*$", re.MULTILINE)
_MOST_FIELDS = 100_000
_SNIFFED = 1 << 18


class _Taxon(NamedTuple):
    taxid: str
    name: str
    indent: int
    rank: str
    reads: list[int]
    """Of the clade, and of the taxon itself; in a combined report, then the same per sample."""


class Report(NamedTuple):
    rows: list[_Taxon]
    parents: list[int]
    header: list[str]
    unclassified: list[int]
    key: list[list[str]]
    """The name and the file of each sample of a combined report."""
    incomplete: list[int]
    """The rows whose clade has reads that neither they nor the rows below them have."""


def sniff(source: Source) -> Match:
    return Match.NO if _rows_of(source) is None else Match.CERTAIN


def _rows_of(source: Source) -> Iterator[tuple[int, list[str]]] | None:
    """Each row's line and fields, which keep their indentation; None unless it is a report."""
    if source.is_workbook:
        rows = read_sheet(source, source.sheet, False).rows if peek(source) else []
        filled = [(line, _trimmed(list(cells))) for line, cells in rows if any(cells)]
        return _in_order(filled) if _starts_report(_in_order(filled)) else None
    for separator in "\t,; ":
        if _starts_report(_in_order(_split(source.text[:_SNIFFED], separator))):
            limits.TABLE_ROWS.check(source.text.count("\n"), source.name)
            limits.TABLE_CELLS.check(source.text.count(separator), source.name)
            return _in_order(_split(source.short_lines(), separator))
    return None


def _in_order(rows: Iterable[tuple[int, list[str]]]) -> Iterator[tuple[int, list[str]]]:
    """A combined report names its columns, so a user may move them or add some."""
    order: list[int] = []
    for line, fields in rows:
        if not order and len(fields) > 5 and "lvl_type" in "".join(fields).casefold():
            order = _combined_columns([field.strip().casefold() for field in fields])
        yield (
            line,
            [fields[at] for at in order]
            if len(fields) > max(order, default=len(fields))
            else fields,
        )


def _combined_columns(header: list[str]) -> list[int]:
    place = {name.lstrip("#"): at for at, name in enumerate(header)}
    samples = dict.fromkeys(["tot", *(x.removesuffix("_lvl") for x in place if x.endswith("_lvl"))])
    reads = (f"{sample}_{part}" for sample in samples for part in ("all", "lvl"))
    names = ["perc", *reads, "lvl_type", "taxid", "name"]
    is_whole = len(place) == len(header) and all(name in place for name in names)
    return [place[name] for name in names] if is_whole else []


def _starts_report(found: Iterator[tuple[int, list[str]]]) -> bool:
    rows = list(islice((_row(x) for _, x in found if not x[0].startswith("#")), 12))
    taxa = [row for row in rows if row]
    is_rooted = bool(taxa) and taxa[0].name.casefold() in ("unclassified", "root")
    is_tree = is_rooted or len({row.indent for row in taxa}) > 2
    # Titles, a header or a cut-off last line are the reader's to judge.
    return is_tree and len(taxa) + 4 >= len(rows)


def _split(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(_LINE.finditer(text), 1):
        if fields := _trimmed(_fields(line[0], separator)):
            yield number, fields


def _trimmed(fields: list[str]) -> list[str]:
    while fields and not fields[-1].strip():
        fields.pop()
    return fields


def _fields(line: str, separator: str) -> list[str]:
    if '"' in line and line.count('"') % 2 == 0 and len(line) < csv.field_size_limit():
        return next(csv.reader([line], delimiter=separator, skipinitialspace=separator == " "))
    return line.split(separator, _MOST_FIELDS)


def _plain(field: str) -> str:
    """A whole number without what a spreadsheet made of it, such as 30.0, 3E+01 or 1,200."""
    text = field.strip()
    number = None if text.isdecimal() else to_number(text, ".")
    return text if number is None else as_text(number)


def _row(fields: list[str]) -> _Taxon | None:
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
    return _Taxon(taxid, name.strip(), len(name) - len(name.lstrip()), rank, list(map(int, counts)))


def parse(source: Source) -> Report:
    if (found := _rows_of(source)) is None:
        raise source.error("no row has a share, two counts, a rank, a taxonomy id and a name.")
    report = Report([], [], [], [], [], [])
    path: list[int] = []
    seen: set[str] = set()
    for line, fields in found:
        row = _row(fields)
        if row is None and not seen and to_number(fields[0]) is None:
            report.header[:] = [field.strip() for field in fields]
            if len(pair := "\t".join(report.header).split("\t")) == 2 and pair[0].startswith("#"):
                report.key.append([pair[0][1:], pair[1]])
        elif row is None or (report.rows and len(row.reads) != len(report.rows[0].reads)):
            if not fields[0].startswith("#"):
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


def _require_sums(source: Source, report: Report) -> None:
    """A clade's reads are its own and its children's, unless rows or the indentation were lost."""
    if not report.rows:
        raise source.error("no read is classified, so the report has no taxon.")
    rest = [row.reads[0] - row.reads[1] for row in report.rows]
    for row, parent in zip(report.rows, report.parents, strict=True):
        if parent >= 0:
            rest[parent] -= row.reads[0]
    if len(rest) > 1 and any(rest) and len({row.indent for row in report.rows}) == 1:
        raise source.error("the names are not indented, so the tree is lost. Give Kraken's file.")
    # Bracken rounds each taxon's estimate, so that its sums are off by a few reads.
    inner = set(report.parents)
    off = [at for at, x in enumerate(rest) if abs(x) > (len(rest) if at in inner else 0)]
    report.incomplete.extend(off)
    if off and not (inner.isdisjoint(off) and _is_brackens(report)):
        source.warn(
            f"the reads of {examples(report.rows[at].name for at in off)} are not those of the "
            "rows below, so the report may be cut off or filtered. The rest count as their own."
        )


def _is_brackens(report: Report) -> bool:
    """Bracken moves all reads to one rank, and lists nothing below it."""
    inner = set(report.parents)
    ranks = {row.rank for at, row in enumerate(report.rows) if at not in inner}
    return len(ranks) == 1 and not any(report.rows[at].reads[1] for at in inner - {-1})
