"""From the rows of any annotation file to its annotations, with an account of those left out."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from wfbh._base import limits
from wfbh._base.errors import counted, examples, quoted
from wfbh._base.lists import ranges
from wfbh._base.spelling import option
from wfbh._base.types import Mask, Positions
from wfbh._genes.annotations import Annotations, Coded
from wfbh._genes.rows import NO_ID
from wfbh._graph.ids import as_text
from wfbh._read.fields import recoded
from wfbh._read.formats.genes.aliases import all_names, under_every_name
from wfbh._read.formats.genes.terms import terms_of
from wfbh._read.origin import described
from wfbh._read.source import Source

_NO_DATA = ("ND", "ECO:0000307", "ECO_0000307")
_TAXON = re.compile(r"(?:(?:NCBI)?taxon[:_])?(\d+)(?:\|.*|\.0)?", re.IGNORECASE)


@dataclass
class Rows:
    """A row annotates its item to each term in its cell."""

    items: Coded
    terms: Coded
    lines: Positions
    aliases: Mapping[str, Coded] = field(default_factory=dict)
    qualifiers: Coded | None = None
    evidence: Coded | None = None
    species: Coded | None = None
    denied: Mapping[str, Mask] = field(default_factory=dict)
    """By the name of a column, the rows that it says do not hold."""
    has_several_names: bool = False
    """Whether an item may have several aliases of one kind, in one cell or in several rows."""
    may_pool: bool = False
    """Whether the format is one that is meant to mix species, under ids that keep them apart."""


def annotations_of(
    source: Source, rows: Rows, *, taxon: int | str | None = None, keep_nd: bool = False
) -> Annotations:
    kept, left_out = np.ones(len(rows.lines), dtype=bool), []

    def leave_out(is_out: Mask, why: str, kind: str = "row") -> int:
        if count := int(np.count_nonzero(is_out & kept)):
            left_out.append(f"{counted(count, kind)} {why}".strip())
            kept[is_out] = False
        return count

    named, sizes = terms_of(rows.terms.values)
    leave_out(sizes[rows.terms.codes] == 0, "with no term")
    species = _species(source, rows, kept, taxon)
    if species is not None and taxon is not None:
        leave_out(~species[1], "of other species")
    if rows.qualifiers is not None:
        leave_out(where(rows.qualifiers, _is_negated), "", "NOT row")
    for name, is_denied in rows.denied.items():
        leave_out(is_denied, f"denied by {quoted(name)}")
    if rows.evidence is not None and not keep_nd:
        leave_out(where(rows.evidence, lambda code: code.upper() in _NO_DATA), "", "ND row")
    is_nameless = where(rows.items, NO_ID.__contains__) & kept
    if count := leave_out(is_nameless, "with no gene"):
        line = rows.lines[is_nameless.argmax()]
        source.warn(f"left out {counted(count, 'row')} with a term but no gene, from line {line}.")
    without = f", without {', '.join(left_out)}" if left_out else ""
    if not kept.any():
        raise source.error(f"it holds no annotation{without}.")
    annotations = _paired(source, rows, np.flatnonzero(kept), named, sizes)
    annotations._species = species[0] if species else ()
    return finished(source, annotations, ("" if taxon is None else f", taxon={taxon}") + without)


def finished(source: Source, annotations: Annotations, remark: str = "") -> Annotations:
    if not len(annotations._items.codes):
        raise source.error("it holds no annotation.")
    annotations.source, annotations._notes = described(source) + remark, source.notes
    return annotations


def where(column: Coded, test: Callable[[str], object]) -> Mask:
    return np.fromiter(map(test, column.values), bool, len(column.values))[column.codes]


def _is_negated(qualifier: str) -> bool:
    return "NOT" in re.split(r"[\W_]+", qualifier.upper())


def _species_of(cell: str) -> str:
    """Of taxon:9606|taxon:562, the first is the gene's own."""
    return match[1] if (match := _TAXON.fullmatch(cell)) else cell


def _species(
    source: Source, rows: Rows, kept: Mask, taxon: int | str | None
) -> tuple[list[str], Mask] | None:
    """The species that are read, and their rows."""
    if rows.species is None:
        if taxon is not None:
            raise source.error(f"it has no column of species, so {option('taxon')} does not apply.")
        return None
    column = recoded(rows.species, _species_of)
    present = np.flatnonzero(np.bincount(column.codes[kept])).tolist()
    names = [name for code in present if (name := column.values[code]) not in NO_ID]
    if taxon is None:
        if len(names) > 1 and not rows.may_pool:
            raise source.error(
                f"it holds {len(names):,} species, which must not be pooled: "
                f"{examples(names, 20)}. Pick one with {option('taxon')}."
            )
        return names, kept
    wanted = _species_of(as_text(taxon)).casefold()
    # UniProt writes "Homo sapiens (Human)".
    chosen = [x for x in names if wanted in (x.casefold(), x.casefold().partition(" (")[0])]
    if not chosen:
        raise source.error(f"it has no taxon {quoted(taxon)}, but {examples(names, 20)}.")
    return chosen, where(column, chosen.__contains__)


def _paired(
    source: Source, rows: Rows, kept: Positions, named: Coded, sizes: Positions
) -> Annotations:
    cells = rows.terms.codes[kept]
    counts, positions = sizes[cells], (sizes.cumsum() - sizes)[cells]
    limits.CLOSURE_PAIRS.check(total := int(counts.sum()), source.name)
    if total > len(kept):
        positions, kept = ranges(positions, counts), kept.repeat(counts)
    items = _used(rows.items.values, rows.items.codes[kept])
    terms = _used(named.values, named.codes[positions])
    if rows.has_several_names:
        terms, items, aliases = under_every_name(terms, items, all_names(rows.aliases, kept, items))
    else:
        aliases = {kind: _of_items(column, kept, items) for kind, column in rows.aliases.items()}
    annotations = Annotations._of(terms, items)
    annotations._aliases = {kind: names for kind, names in aliases.items() if names != items.values}
    return annotations


def _used(values: list[str], codes: Positions) -> Coded:
    is_used = np.bincount(codes, minlength=len(values)) > 0
    used = list(compress(values, is_used.tolist()))
    return Coded(used, (is_used.cumsum() - 1)[codes])


def _of_items(alias: Coded, kept: Positions, items: Coded) -> list[str]:
    """Each item's alias from its first row that has one, or else its id."""
    rows = np.flatnonzero(~where(alias, NO_ID.__contains__)[kept])
    first = np.full(len(items.values), len(kept))
    np.minimum.at(first, items.codes[rows], rows)
    codes = np.append(alias.codes[kept], -1)[first].tolist()
    return [
        x if code < 0 else alias.values[code] for x, code in zip(items.values, codes, strict=True)
    ]
