"""What BIOM's two encodings share: the features' taxonomy and the samples' metadata."""

from collections.abc import Collection, Sequence
from typing import Any

from wfbh._base import limits
from wfbh._read.formats.taxa.lineages import LINEAGE_NAMES, Lineages, collect, rank_order, split
from wfbh._read.source import Source
from wfbh._read.table import Table, key

JSON_VALUES = limits.JSON_VALUES._replace(remedy="Convert it to HDF5.")


def require_few_values(source: Source, text: str) -> None:
    JSON_VALUES.check(sum(map(text.count, ",[{")), source.name)


def taxonomy_fields(fields: Collection[str]) -> list[str]:
    """Of the features' metadata: the field with the lineage, or else those with the ranks."""
    by_key = {key(field): field for field in fields}
    if whole := [by_key[name] for name in LINEAGE_NAMES if name in by_key]:
        return whole[:1]
    ranks = ((rank_order(field), field) for field in fields)
    return [field for _, field in sorted(rank for rank in ranks if rank[0] is not None)]


def ranks_in(metadata: Sequence[Any]) -> list[list[str]] | None:
    """From a JSON object, or null, per feature."""
    # R's biomformat writes the ranks as a bare list.
    records = [{"taxonomy": x} if isinstance(x, list) and x else x for x in metadata]
    records = [record if isinstance(record, dict) else {} for record in records]
    if not (fields := taxonomy_fields({field: None for record in records for field in record})):
        return None
    return [[rank for field in fields for rank in _ranks(record.get(field))] for record in records]


def _ranks(value: Any) -> list[str]:
    if isinstance(value, dict):  # MG-RAST's, by rank.
        value = [value[rank] for rank in taxonomy_fields(value)]
    cells = value if isinstance(value, list) else [value]
    return ["" if cell is None else str(cell) for cell in cells]


def sample_table(source: Source, samples: list[str], columns: dict[str, list[str]]) -> Table:
    """The samples' metadata, as a sheet would hold it."""
    if not columns or any(len(cells) != len(samples) for cells in columns.values()):
        raise source.error(
            "this BIOM table says nothing about its samples. Give a sample sheet, such as "
            "sample-metadata.tsv, and check the order of the files."
        )
    rows = [list(row) for row in zip(samples, *columns.values(), strict=True)]
    return Table.of_rows(source, ["#SampleID", *columns], rows, list(range(1, len(rows) + 1)))


def sample_columns(metadata: Sequence[Any]) -> dict[str, list[str]]:
    """From a JSON object, or null, per sample."""
    records = [record if isinstance(record, dict) else {} for record in metadata]
    fields = {field: None for record in records for field in record}
    JSON_VALUES.check(len(fields) * len(records), "The samples' metadata")
    return {field: [";".join(_ranks(x.get(field))).strip() for x in records] for field in fields}


def feature_lineages(
    source: Source, features: list[str], ranks: list[list[str]] | None
) -> Lineages:
    if ranks is None:
        # A table that was collapsed to a rank has lineages for ids.
        if 2 * sum(len(split(feature)) > 1 for feature in features) <= len(features):
            raise source.error(
                "this BIOM table has counts but no taxonomy. Give a tree or a taxonomy, "
                "such as tree.qza or taxonomy.qza."
            )
        ranks = [[feature] for feature in features]
    if len(ranks) != len(features):
        raise source.error("the taxonomy does not fit the features, so the file is damaged.")
    return collect(source, zip(features, ranks, strict=True))
