"""The Human Phenotype Ontology's genes_to_phenotype, phenotype_to_genes and phenotype.hpoa."""

from typing import Any

from wfbh._genes.annotations import Annotations
from wfbh._read.formats.genes.headed import OPTIONS, Headings
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source

_SYMBOLS = ("genesymbol", "entrezgenesymbol", "genename")
_HEADINGS = Headings(
    items=("ncbigeneid", "entrezgeneid", "geneidentrez", "geneid", *_SYMBOLS, "databaseid"),
    terms=("hpoid", "hpotermid"),
    aliases={"symbol": _SYMBOLS},
)


def _has_old_header(source: Source) -> bool:
    """Releases before 2023 describe their columns in a comment, with <tab> between the names."""
    line = "" if source.is_workbook else source.text[:1000].partition("\n")[0]
    return line.startswith("#Format:") and "<tab>" in line and "HPO" in line


def _sniff(source: Source) -> Match:
    return Match.CERTAIN if _has_old_header(source) or _HEADINGS.fits(source) else Match.NO


def _read(source: Source, **options: Any) -> Annotations:
    if _has_old_header(source):
        header, _, body = source.text.removeprefix("#Format:").partition("\n")
        source.text = header.replace("<tab>", "\t") + "\n" + body
    return _HEADINGS.read(source, **options)


FORMAT = Format("hpo", _sniff, _read, OPTIONS, ("text", "workbook"))
