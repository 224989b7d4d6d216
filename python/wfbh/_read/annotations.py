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

    Parameters
    ----------
    path : str or path
        The file, which may be gzipped.
    format : str, optional
        "gaf", "gpad", "gmt", "msigdb", "gene2go", "eggnog", "interproscan", "biomart", "uniprot",
        "blast2go", "hpo", "reactome" or "table". By default it is told from the content or name.
    taxon : int or str, optional
        One species of several, as the file names it.
    keep_nd : bool
        Keep the rows with the evidence ND (no data).
    term_column, item_column : str or int, optional
        A column's name, or its number from 1. By default they are found by name and content.
    sheet : str, optional
        The sheet of a workbook.

    Returns
    -------
    Annotations
        The items by node. Its `source` counts the rows left out, such as those qualified with NOT.

    Examples
    --------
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
    source = Source(path, sheet=sheet, offers_sheet=False)
    return registry.read(ANNOTATION_FORMATS, source, format, options)
