"""QIIME 2 artifacts (.qza): a zip archive with one folder, which holds metadata.yaml and data/."""

import re
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from wfbh._base.errors import ProminentWarning, examples, quoted
from wfbh._read import registry
from wfbh._read.archive import Archive
from wfbh._read.formats.graphs.newick import NEWICK
from wfbh._read.formats.taxa import biom_hdf5, biom_json, taxonomy_table
from wfbh._read.formats.taxa.lineage_graph import as_graph
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source

_Content = TypeVar("_Content")
_METADATA = re.compile(r"(?:\./)?[^/]+/metadata\.yaml")
_TYPE = re.compile(r"^type: *(.+)", re.MULTILINE)
_TABLE_TYPE = re.compile(r"FeatureTable\[(\w+)")
_NOT_READS = {
    "Composition": "has a pseudocount in every cell, a larger share of a shallow sample",
    "PresenceAbsence": "holds 0 and 1 in place of reads",
    "Balance": "holds log ratios in place of reads",
    "PercentileNormalized": "holds percentiles in place of reads",
    "Design": "describes the samples, and holds no reads",
}


def sniff(source: Source) -> Match:
    return Match.CERTAIN if any(map(_METADATA.fullmatch, Archive(source).names)) else Match.NO


def _require_reads(source: Source, kind: str) -> None:
    table = _TABLE_TYPE.match(kind)
    if table is None or table[1] in ("Frequency", "RelativeFrequency"):
        return
    remedy = "Give the FeatureTable[Frequency] that it was made from."
    if table[1] in _NOT_READS:
        raise source.error(f"it is a {table[0]}], which {_NOT_READS[table[1]]}. {remedy}")
    source.warn(f"it is a {table[0]}], whose values may not be reads. {remedy}", ProminentWarning)


def _warn_if_unrooted(source: Source, kind: str) -> None:
    if kind.startswith("Phylogeny[Unrooted]"):
        source.warn(
            "it is a Phylogeny[Unrooted], whose clades depend on the node that it is written from. "
            "Give the tree that `qiime phylogeny midpoint-root` makes of it."
        )


def _holding(
    wanted: str,
    payloads: Mapping[str, tuple[Format[_Content], ...]],
    check: Callable[[Source, str], None] = _warn_if_unrooted,
) -> Format[_Content]:
    """The format of the artifacts whose data is one of these files."""

    def read(source: Source, **options: Any) -> _Content:
        archive = Archive(source)
        found = [name for name in archive.names if _METADATA.fullmatch(name)]
        if len(found) != 1:
            raise source.error(f"it holds {len(found)} QIIME 2 artifacts, where one is expected.")
        folder = found[0].removesuffix("metadata.yaml") + "data/"
        stated = _TYPE.search(archive.member(found[0]).data.decode(errors="replace"))
        kind = stated[1].strip("'\" \r") if stated else "unknown"
        for name, formats in payloads.items():
            if folder + name in archive.names:
                content = registry.read(formats, archive.member(folder + name), None, options)
                check(source, kind)
                return content
        raise source.error(
            f"it is a QIIME 2 artifact of the type {quoted(kind)}, and holds no "
            f"{examples(payloads)}. Give {wanted}; are the files in order?"
        )

    return Format("qza", sniff, read, containers=("zip",))


_TAXONOMIES = {
    "taxonomy.tsv": (taxonomy_table.TAXONOMY,),
    "feature-table.biom": (biom_hdf5.TAXONOMY, biom_json.TAXONOMY),
}
COUNTS = _holding(
    "a FeatureTable", {"feature-table.biom": (biom_hdf5.COUNTS, biom_json.COUNTS)}, _require_reads
)
TAXONOMY = _holding("a FeatureData[Taxonomy]", _TAXONOMIES)
GRAPH = _holding(
    "a Phylogeny[Rooted] or a FeatureData[Taxonomy]",
    {"tree.nwk": (NEWICK,)}
    | {name: tuple(map(as_graph, formats)) for name, formats in _TAXONOMIES.items()},
)
