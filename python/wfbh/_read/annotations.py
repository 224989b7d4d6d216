"""Reading which items, such as genes, belong to which node."""

from typing import Literal, TypeAlias

from wfbh._base.notes import public
from wfbh._base.types import FilePath
from wfbh._genes.annotations import Annotations
from wfbh._read import registry
from wfbh._read.formats.genes import ANNOTATION_FORMATS
from wfbh._read.source import Source

AnnotationFormat: TypeAlias = Literal[
    "gaf", "gmt", "table", "gpad", "gene2go", "eggnog", "interproscan", "biomart", "uniprot",
    "blast2go", "hpo", "msigdb", "reactome",
]  # fmt: skip


@public
def read_annotations(
    path: FilePath,
    *,
    format: AnnotationFormat | None = None,
    taxon: int | str | None = None,
    keep_nd: bool = False,
    term_column: str | int | None = None,
    item_column: str | int | None = None,
    sheet: str | None = None,
) -> Annotations:
    """Read the items of each node. Pass the result as `items=`; ancestors inherit them there.

    `format` is "gaf", "gpad", "gmt", "msigdb", "gene2go", "eggnog", "interproscan", "biomart",
    "uniprot", "blast2go", "hpo", "reactome" or "table"; by default it is told from the content or
    the name. Rows qualified with NOT are left out, and so are those with the evidence ND (no data)
    unless `keep_nd`; the result's `source` counts them. `taxon` picks one species of several, as
    the file names it. A table's columns are found by name and content, or give their names or
    their numbers from 1.

    >>> items = wfbh.read_annotations("examples/gene_sets/annotations.tsv")
    >>> "GO:0000070" in items
    True
    """
    options = {
        "taxon": taxon,
        "keep_nd": keep_nd or None,
        "term_column": term_column,
        "item_column": item_column,
    }
    source = Source(path, sheet=sheet, sheet_flag=None)
    return registry.read(ANNOTATION_FORMATS, source, format, options)
