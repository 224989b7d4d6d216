"""A table downloaded from UniProtKB, with any of its Gene Ontology columns."""

from wfbh._read.formats.genes.headed import Headings

_NAMESPACES = ("biologicalprocess", "molecularfunction", "cellularcomponent")

FORMAT = Headings(
    items=("entry",),
    terms=("geneontologyids", "geneontologygo", *(f"geneontology{x}" for x in _NAMESPACES)),
    aliases={
        "symbol": ("genenamesprimary", "genenames"),
        "entry name": ("entryname",),
        "locus": ("genenamesorderedlocus",),
        "mapped id": ("from",),
    },
    has_several_terms=True,
).format("uniprot")
