"""Annotation tables whose columns are known by their names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from wfbh._base.errors import quoted
from wfbh._base.spelling import option
from wfbh._genes.annotations import Annotations, Coded
from wfbh._graph.ids import as_text
from wfbh._read.fields import recoded
from wfbh._read.flags import denied_rows
from wfbh._read.formats.genes.rows import Rows, annotations_of, where
from wfbh._read.formats.genes.terms import names_term
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source
from wfbh._read.table import HEADER_SEARCH_ROWS, Grid, Table, filled, key, peek

Column = str | int | None

OPTIONS = ("taxon", "keep_nd", "term_column", "item_column")
_QUALIFIERS = ("qualifier", "qualifiers", "negation")
_EVIDENCE = (
    *("evidence", "evidencecode", "goevidencecode", "gotermevidencecode", "golinkagetype"),
    *("evidenceall", "ecoid"),
)
_SPECIES = ("taxid", "taxonid", "taxon", "organismid", "organism", "species")


@dataclass(frozen=True)
class Headings:
    """The names, as `key` spells them, under which a tool's versions write each column."""

    items: Sequence[str]
    terms: Sequence[str]
    aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)
    marks: Sequence[str] = ()
    """One of these must be there too."""
    has_several_terms: bool = False
    """Whether every column of terms is read, and not just the first."""

    def heads(self, row: list[str]) -> bool:
        if filled(row) < 2 or any(map(names_term, row)):
            return False
        keys = set(map(key, row))
        return all(not keys.isdisjoint(x) for x in (self.items, self.terms, self.marks) if x)

    def fits(self, source: Source) -> bool:
        if "header rows" not in source.parsed:
            rows = peek(source)[:HEADER_SEARCH_ROWS]
            end = next((i for i, row in enumerate(rows) if any(map(names_term, row))), None)
            source.parsed["header rows"] = rows[:end]
        return any(map(self.heads, source.parsed["header rows"]))

    def table(self, source: Source) -> Table:
        grid = Grid(source)
        if (header := grid.first(self.heads)) is None:
            raise source.error(
                f"no row is this format's header, with columns such as {quoted(self.items[0])} and "
                f"{quoted(self.terms[0])}. Try the format table."
            )
        return grid.table(header, has_header=True)

    def read(
        self,
        source: Source,
        *,
        term_column: Column = None,
        item_column: Column = None,
        **options: Any,
    ) -> Annotations:
        table = self.table(source)
        terms = [index for name in self.terms if (index := table.named([name])) is not None]
        terms = terms if self.has_several_terms else terms[:1]
        if term_column is not None:
            terms = [table.find(term_column, option("term_column"))]
        if item_column is None:
            rows = rows_of(table, table.named(self.items) or 0, terms, self.aliases)
        else:
            rows = rows_of(table, table.find(item_column, option("item_column")), terms)
        return annotations_of(source, rows, **options)

    def format(self, name: str) -> Format[Annotations]:
        def sniff(source: Source) -> Match:
            return Match.CERTAIN if self.fits(source) else Match.NO

        return Format(name, sniff, self.read, OPTIONS, ("text", "workbook"))


def rows_of(
    table: Table,
    item: int,
    terms: Sequence[int],
    aliases: Mapping[str, Sequence[str]] | None = None,
) -> Rows:
    def column(index: int) -> Coded:
        return recoded(table.coded([index]), as_text)

    def optional(names: Sequence[str]) -> Coded | None:
        index = table.named(names)
        return None if index is None or index in (item, *terms) else column(index)

    cells = column(terms[0])
    if len(terms) > 1:
        cells = Coded.of(" ".join(filter(names_term, (x[i] for i in terms))) for x in table.rows)
    _require_unshifted(table, terms, cells)
    found = {kind: optional(names) for kind, names in (aliases or {}).items()}
    qualifiers, evidence, species = map(optional, (_QUALIFIERS, _EVIDENCE, _SPECIES))
    return Rows(
        recoded(column(item), _whole),
        cells,
        np.array(table.lines),
        {kind: names for kind, names in found.items() if names is not None},
        qualifiers,
        evidence,
        species,
        denied_rows(table),
        has_several_names=True,
    )


def _whole(gene: str) -> str:
    """pandas writes 901.0 for an Entrez id once its column has a gap."""
    return gene[:-2] if gene.endswith(".0") and gene[:-2].isdecimal() else gene


def _require_unshifted(table: Table, terms: Sequence[int], cells: Coded) -> None:
    """A row that lost or gained a cell has its terms beside their column."""
    has_term = where(cells, names_term)
    if has_term.all() or not has_term.any():
        return
    for index in {terms[0] - 1, terms[-1] + 1}.intersection(range(table.width)):
        is_beside = where(table.coded([index]), names_term)
        if is_beside.any() and not (is_beside & has_term).any():
            raise table.source.error(
                f"the row has its terms in {quoted(table.label(index))}, so it has lost or gained "
                "a cell.",
                table.lines[is_beside.argmax()],
            )
