"""QIIME 2 artifacts (.qza): a zip archive with one folder, which holds metadata.yaml and data/."""

import re
from collections.abc import Mapping
from typing import Any, TypeVar

from wfbh._base.errors import examples, quoted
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


def sniff(source: Source) -> Match:
    return Match.CERTAIN if any(map(_METADATA.fullmatch, Archive(source).names)) else Match.NO


def _holding(wanted: str, payloads: Mapping[str, tuple[Format[_Content], ...]]) -> Format[_Content]:
    """The format of the artifacts whose data is one of these files."""

    def read(source: Source, **options: Any) -> _Content:
        archive = Archive(source)
        found = [name for name in archive.names if _METADATA.fullmatch(name)]
        if len(found) != 1:
            raise source.error(f"it holds {len(found)} QIIME 2 artifacts, where one is expected.")
        folder = found[0].removesuffix("metadata.yaml") + "data/"
        for name, formats in payloads.items():
            if folder + name in archive.names:
                return registry.read(formats, archive.member(folder + name), None, options)
        kind = _TYPE.search(archive.member(found[0]).text)
        raise source.error(
            f"it is a QIIME 2 artifact of the type {quoted(kind[1] if kind else 'unknown')}, and "
            f"holds no {examples(payloads)}. Give {wanted}; are the files in order?"
        )

    return Format("qza", sniff, read, containers=("zip",))


_TAXONOMIES = {
    "taxonomy.tsv": (taxonomy_table.TAXONOMY,),
    "feature-table.biom": (biom_hdf5.TAXONOMY, biom_json.TAXONOMY),
}
COUNTS = _holding("a FeatureTable", {"feature-table.biom": (biom_hdf5.COUNTS, biom_json.COUNTS)})
TAXONOMY = _holding("a FeatureData[Taxonomy]", _TAXONOMIES)
GRAPH = _holding(
    "a Phylogeny[Rooted] or a FeatureData[Taxonomy]",
    {"tree.nwk": (NEWICK,)}
    | {name: tuple(map(as_graph, formats)) for name, formats in _TAXONOMIES.items()},
)
