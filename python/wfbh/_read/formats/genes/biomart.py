"""An export of Ensembl's BioMart, with the site's column names or those of R's biomaRt."""

from wfbh._read.formats.genes.headed import Headings

_STABLE_IDS = (
    *("genestableid", "ensemblgeneid", "genestableidversion", "ensemblgeneidversion"),
    *("transcriptstableid", "ensembltranscriptid", "proteinstableid", "ensemblpeptideid"),
)
_SYMBOLS = ("genename", "externalgenename", "associatedgenename", "hgncsymbol", "mgisymbol")
_ENTREZ_IDS = ("ncbigeneformerlyentrezgeneid", "ncbigeneid", "entrezgeneid", "entrezgene")

FORMAT = Headings(
    items=(*_STABLE_IDS, *_SYMBOLS, *_ENTREZ_IDS),
    terms=("gotermaccession", "goid", "goslimgoaaccessions", "goslimgoaaccession", "reactomeid"),
    aliases={"symbol": _SYMBOLS, "Entrez id": _ENTREZ_IDS},
    marks=(*_STABLE_IDS, "gotermaccession", "externalgenename"),
).format("biomart")
