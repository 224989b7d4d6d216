"""From the user's kind of gene id to the annotations', by a table that may be many to many."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from wfbh._base.errors import InputError, ProminentWarning, counted, examples, quoted
from wfbh._base.notes import warn
from wfbh._genes.ids import best_column, spelling_for
from wfbh._genes.rows import NO_ID

# HGNC writes a|b or "a, b", UniProt "a;b;", and Affymetrix "a /// b".
_SEPARATOR = re.compile(r"\s*(?:[|;]|, |///)\s*")
_POOR_MATCH = 0.1


class IdTable(NamedTuple):
    """A row holds one gene's ids, in a column for each kind."""

    names: Sequence[str]
    columns: Sequence[Sequence[str]]
    source: str = ""
    notes: Sequence[str] = ()


class Translation(NamedTuple):
    ids: list[str]
    """For each of the user's ids, the annotations' kind; empty for one that is left out."""
    route: str
    """Which column was translated to which, in words."""
    unknown: list[str]
    ambiguous: list[str]

    def summary(self, merging: str) -> str:
        """`merging` says what is done with ids that turn out to be one gene."""
        genes = Counter(filter(None, self.ids))
        parts = [f"{genes.total():,} of {len(self.ids):,} mapped {self.route}"]
        if self.unknown:
            parts.append(f"{len(self.unknown):,} map to none and are left out")
        if self.ambiguous:
            left_out = f"{len(self.ambiguous):,} map to several and are left out"
            parts.append(f"{left_out} ({examples(self.ambiguous)})")
        if shared := [count for count in genes.values() if count > 1]:
            parts.append(f"{sum(shared):,} share {counted(len(shared), 'gene')}, {merging}")
        return "; ".join(parts)


def translate(
    labels: Sequence[str], table: IdTable, annotated: Collection[str], notes: list[str]
) -> Translation:
    """An id with several counterparts is kept only if just one of them is `annotated`."""
    notes += [note for note in table.notes if note not in notes]
    columns = [_split(column) for column in table.columns]
    own, matched = best_column([column.ids for column in columns], labels)
    if not matched:
        raise InputError(
            f"No gene is in the table of ids. The genes look like {examples(labels)}; its columns "
            f"are {_shown(table, columns)}. Check the species and the kind of id."
        )
    spell = spelling_for(labels, columns[own].ids)
    spelt = list(map(spell, labels))
    wanted = set(spelt)
    keys_in: dict[int, list[str]] = {}
    for row, key in zip(columns[own].rows, map(spell, columns[own].ids), strict=True):
        if key in wanted:
            keys_in.setdefault(row, []).append(key)
    # The labels come first, so that they win a tie: ids that already fit are left alone.
    reached = [labels, *(column.in_rows(keys_in) for column in columns)]
    best, matched = best_column(reached, annotated)
    if not matched:
        raise InputError(
            "No column of the table of ids has the annotations' kind of id. Those look like "
            f"{examples(sorted(annotated))}; its columns are {_shown(table, columns)}."
        )
    if best in (0, own + 1):
        return Translation(list(labels), "to themselves, as they fit the annotations", [], [])
    targets = _targets(keys_in, columns[best - 1], annotated)
    route = f"from {quoted(table.names[own])} to {quoted(table.names[best - 1])}"
    route += f" by {table.source}" if table.source else ""
    return _translation(labels, [targets.get(key, ()) for key in spelt], route, notes)


class _SplitColumn(NamedTuple):
    """Each id of a column with its row, as a cell may hold several or none."""

    rows: Sequence[int]
    ids: Sequence[str]

    def in_rows(self, rows: Collection[int]) -> list[str]:
        return [gene for row, gene in zip(self.rows, self.ids, strict=True) if row in rows]


def _split(cells: Sequence[str]) -> _SplitColumn:
    joined = "\n".join(cells)
    if any(mark in joined for mark in ("|", ";", ", ", "///")):
        pairs = [(row, gene) for row, cell in enumerate(cells) for gene in _SEPARATOR.split(cell)]
        pairs = [pair for pair in pairs if pair[1] not in NO_ID]
        return _SplitColumn([row for row, _ in pairs], [gene for _, gene in pairs])
    rows = [row for row, cell in enumerate(cells) if cell not in NO_ID]
    return _SplitColumn(rows, [cells[row] for row in rows])


def _shown(table: IdTable, columns: Sequence[_SplitColumn]) -> str:
    pairs = list(zip(table.names, columns, strict=True))[:8]
    return ", ".join(f"{quoted(name)} ({examples(column.ids, 1)})" for name, column in pairs)


def _targets(
    keys_in: dict[int, list[str]], column: _SplitColumn, annotated: Collection[str]
) -> dict[str, list[str]]:
    targets: dict[str, list[str]] = {}
    for row, gene in zip(column.rows, column.ids, strict=True):
        for key in keys_in.get(row, ()):
            if gene not in (genes := targets.setdefault(key, [])):
                genes.append(gene)
    if several := [key for key, genes in targets.items() if len(genes) > 1]:
        spell = spelling_for(column.ids, annotated)
        known = set(map(spell, annotated))
        for key in several:
            targets[key] = [gene for gene in targets[key] if spell(gene) in known] or targets[key]
    return targets


def _translation(
    labels: Sequence[str], targets: Sequence[Sequence[str]], route: str, notes: list[str]
) -> Translation:
    pairs = list(zip(labels, targets, strict=True))
    unknown = [label for label, genes in pairs if not genes]
    if len(unknown) > (1 - _POOR_MATCH) * len(labels):
        warn(
            f"POOR MATCH: the table of ids has only {len(labels) - len(unknown):,} of the "
            f"{counted(len(labels), 'gene')}, and the rest are left out: {examples(unknown)}.",
            notes,
            ProminentWarning,
        )
    ambiguous = [label for label, genes in pairs if len(genes) > 1]
    ids = [genes[0] if len(genes) == 1 else "" for genes in targets]
    return Translation(ids, route, unknown, ambiguous)
