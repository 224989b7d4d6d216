"""MSigDB's JSON, which unlike its GMT files gives the id of each set's term."""

from wfbh._genes.annotations import Annotations
from wfbh._read.formats.genes.gmt import set_id
from wfbh._read.formats.genes.rows import finished
from wfbh._read.formats.graphs.json_text import load
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source


def _sniff(source: Source) -> Match:
    head = source.text[:100_000].lstrip()
    return Match.CERTAIN if head.startswith("{") and '"geneSymbols"' in head else Match.NO


def _read(source: Source) -> Annotations:
    entries = load(source)
    sets: dict[str, list[str]] = {}
    for name, entry in entries.items() if isinstance(entries, dict) else ():
        genes = entry.get("geneSymbols") if isinstance(entry, dict) else None
        if not isinstance(genes, list) or not all(x and isinstance(x, str) for x in genes):
            raise source.error(f"the set {name!r} has no list of geneSymbols.")
        sets.setdefault(set_id(name, str(entry.get("exactSource", ""))), []).extend(genes)
    return finished(source, Annotations(sets))


FORMAT = Format("msigdb", _sniff, _read)
