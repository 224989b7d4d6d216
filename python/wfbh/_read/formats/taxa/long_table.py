"""A row per feature and sample, as phyloseq's psmelt, tidyr, pandas' melt and Kaiju write it."""

import numpy as np

from wfbh._base.errors import quoted
from wfbh._graph.ids import as_text
from wfbh._read.formats.taxa.count_table import TABLES
from wfbh._read.formats.taxa.large_table import Choice, read_columns
from wfbh._read.formats.taxa.lineages import FEATURE_NAMES, rank_order
from wfbh._read.formats.taxa.matrix import Matrix, require_shape, sparse_matrix
from wfbh._read.formats.taxa.totals import without_totals
from wfbh._read.heading import Heading
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source
from wfbh._read.table import Table, key, peek

# Each in order of preference.
_FEATURES = (
    *FEATURE_NAMES,
    *("geneid", "gene", "cladename", "taxonname", "taxon", "taxa", "taxonomy", "lineage"),
    *("taxonomyid", "taxonid", "taxid", "name", "id"),
)
_SAMPLES = ("sample", "sampleid", "samplename", "samples", "file", "variable")
_VALUES = (
    *("abundance", "count", "counts", "newestreads", "reads", "readcount", "nreads", "n"),
    *("relativeabundance", "relabund", "value", "freq", "frequency", "expression"),
)
_COLUMNS_SEARCHED = 300


def _columns(header: list[str]) -> list[int]:
    """Those of the feature, the sample and the value; none unless it has all three."""
    keys = list(map(key, header[:_COLUMNS_SEARCHED]))
    ranks = sorted((order, name) for name in keys if (order := rank_order(name)) is not None)
    features = (*_FEATURES, *(name for _, name in reversed(ranks)))
    found = [[x for x in names if x in keys] for names in (features, _SAMPLES, _VALUES)]
    return [keys.index(names[0]) for names in found] if all(found) else []


_HEADING = Heading(lambda row: bool(_columns(row)), "feature, sample and count")


def sniff(source: Source) -> Match:
    """A wide table may have such columns too, but not with repeats in both."""
    rows = peek(source)
    for at, header in enumerate(rows[: _HEADING.within]):
        if columns := _columns(header):
            shift = len(rows[-1]) > len(header)  # R's header is one short.
            body = [row[shift:] for row in rows[at + 1 :] if len(row) - shift > max(columns)]
            features, samples = ({row[column] for row in body} for column in columns[:2])
            is_named = key(header[columns[0]]) in FEATURE_NAMES
            features_repeat, samples_repeat = len(features) < len(body), len(samples) < len(body)
            # The first rows may all be of one sample.
            is_likely = is_named or len(samples) == 1 or (features_repeat and samples_repeat)
            repeats = is_likely and (features_repeat or samples_repeat)
            return Match.CERTAIN if repeats else Match.NO
    return Match.NO


def read(source: Source, decimal: str | None = None) -> Matrix:
    columns = read_columns(source, _HEADING.table, _choose, decimal)
    names, places = [], []
    for cells, what in zip(columns.text, ("feature", "sample"), strict=True):
        if "" in cells:
            raise source.error(f"the {what} is empty.", columns.lines[cells.index("")])
        number = {cell: at for at, cell in enumerate(dict.fromkeys(cells))}
        names.append(list(map(as_text, number)))
        places.append(np.fromiter(map(number.get, cells), np.int64))
    require_shape(source, *map(len, names))
    pairs = places[0] * len(names[1]) + places[1]
    order = np.argsort(pairs, kind="stable")
    if len(again := order[1:][np.diff(pairs[order]) == 0]):
        feature, sample = (quoted(cells[again.min()]) for cells in columns.text)
        raise source.error(
            f"more than one row has {feature} in the sample {sample}. A long table needs one row "
            "for each pair, so add such rows up, or give each feature an id in a column 'feature'.",
            columns.lines[again.min()],
        )
    values = columns.values if isinstance(columns.values, np.ndarray) else columns.values.toarray()
    matrix = sparse_matrix(source, names[0], names[1], (places[0], places[1], values[:, 0]))
    return without_totals(source, matrix)


def _choose(table: Table) -> Choice:
    feature, sample, value = _columns(table.header or [])
    return Choice([feature, sample], [value])


COUNTS = Format("long", sniff, read, ("decimal",), TABLES)
