"""Annotations, p-values, genes, and the small tables behind options."""

import json
import math

import wfbh
from specimens.facts import (
    Specimen,
    cells,
    entries,
    gene_pvalues,
    grouped,
    members,
    pairs,
    text,
)

ANNOTATION_TABLES = {
    "pairs": ("gene\tterm", "{gene}\t{term}"),
    "gene2go": (
        "#tax_id\tGeneID\tGO_ID\tEvidence\tQualifier\tGO_term\tPubMed\tCategory",
        "9606\t{gene}\t{term}\tIDA\tenables\ta name\t-\tProcess",
    ),
    "eggnog": ("#query\tseed_ortholog\tevalue\tGOs\tEC", "{gene}\t1000.XA\t1e-50\t{term}\t-"),
    "biomart": ("Gene stable ID\tGO term accession\tGO term name", "{gene}\t{term}\ta name"),
    "uniprot": ("Entry\tReviewed\tGene Ontology IDs\tLength", "{gene}\treviewed\t{term}\t300"),
    "hpo": ("ncbi_gene_id\tgene_symbol\thpo_id\thpo_name", "{gene}\t{gene}\t{hpo}\ta name"),
    "blast2go": (None, "{gene}\t{term}\ta protein"),
    "reactome genes": (
        None,
        "{gene}\t{pathway}\thttps://reactome.org/PathwayBrowser/#/{pathway}\ta name\tTAS\tMus x",
    ),
    "interproscan": (
        None,
        "{gene}\t{digest}\t300\tPfam\tPF1\tx\t10\t120\t1.0E-20\tT\t01-01-2024\tIPR1\ty\t{term}\t-",
    ),
}
ANNOTATION_FILES = {
    "gaf": (
        "!gaf-version: 2.2\n",
        "DB\t{gene}\t{gene}\tenables\t{term}\tR:1\tIDA\t\tP\tx\t\tgene\ttaxon:9\t20240101\tDB\t\t",
    ),
    "gpad": (
        "!gpa-version: 1.1\n",
        "DB\t{gene}\tenables\t{term}\tR:1\tECO:0000314\t\t\t20240101\tDB\t\t",
    ),
}


def annotations(world):
    def specimen(row, **options):
        spelt = [
            {"gene": gene, "term": term, "hpo": f"HP{term[2:]}", "pathway": f"R-MMU-{term[3:]}"}
            for term, gene in world.pairs
        ]
        rows = [row.format(digest="a" * 32, **ids).split("\t") for ids in spelt]
        at, kind = next(
            (at, cell[1:-1])
            for at, cell in enumerate(row.split("\t"))
            if cell in ("{term}", "{hpo}", "{pathway}")
        )
        facts = {(ids[kind], ids["gene"]) for ids in spelt}
        return Specimen(pairs, facts, rows, optional=(at,), **options)

    for name, (header, row) in ANNOTATION_TABLES.items():
        table = specimen(row, header=header and header.split("\t"))
        if name == "blast2go":
            table.records.insert(2, [world.genes[1], "EC:6.1.1.1"])
        yield name, table
    for name, (preamble, row) in ANNOTATION_FILES.items():
        yield name, specimen(row, preamble=preamble)
    sets = {term: world.genes[k : k + 3] for k, term in enumerate(world.terms[:6])}
    facts = {(term, gene) for term, genes in sets.items() for gene in genes}
    rows = [[term, "a set", *genes] for term, genes in sets.items()]
    yield "gmt", Specimen(pairs, facts, rows, optional=(2,))
    document = {
        f"GOBP_{term[3:]}": {"exactSource": term, "geneSymbols": genes}
        for term, genes in sets.items()
    }
    yield "msigdb", Specimen(pairs, facts, json.dumps(document, indent=1))


PVALUE_TABLES = {
    "p-values": ("id\tname\tp", "{term}\ta name\t{p}"),
    "bingo": ("GO-ID\tp-value\tx\tn\tX\tN\tDescription", "{number}\t{p}\t2\t20\t3\t1000\ta name"),
    "goatools": ("# GO\tNS\tenrichment\tname\tp_uncorrected", "..{term}\tBP\te\ta name\t{p}"),
    "gprofiler": (
        "p_value\tterm_size\tintersection_size\tterm_id\tp_raw",
        "1\t45\t0\t{term}\t{p}",
    ),
    "metascape": ("Term\tDescription\tLogP\tLog(q-value)", "{term}\ta name\t{log}\t0"),
}


def pvalue_tables(world):
    def read(path):
        p = wfbh.read_pvalues(path)
        return {(term.lstrip("."), round(value, 9)) for term, value in p.items()}

    facts = list(zip(world.terms, world.p, strict=True))
    for name, (header, row) in PVALUE_TABLES.items():
        lines = (row.format(term=x, number=int(x[3:]), p=p, log=math.log10(p)) for x, p in facts)
        rows = [line.split("\t") for line in lines]
        warning = "cut-off" if name == "metascape" else "^$"
        yield name, Specimen(read, set(facts), rows, header.split("\t"), warning=warning)


def tables(world):
    p = list(zip(world.terms, world.p, strict=True))
    groups = [(feature, above[0]) for feature, above in world.lineages.items()]
    rows = [list(pair) for pair in groups]
    yield "samples", Specimen(entries(wfbh.read_samples), set(groups), rows, ["sample", "group"])
    sheet = [[*row, str(value)] for row, value in zip(rows, world.p, strict=True)]
    facts = {(x, "soil", soil) for x, soil, _ in sheet} | {(x, "ph", float(v)) for x, _, v in sheet}
    read = cells(wfbh.read_sample_sheet)
    yield "sample sheet", Specimen(read, facts, sheet, ["sample-id", "soil", "ph"])
    yield "groups", Specimen(grouped, set(groups), rows, ["id", "group"], optional=(1,))
    rows = [text(pair) for pair in p]
    yield "numbers", Specimen(entries(wfbh.read_numbers), set(p), rows, ["id", "weight"])
    genes, rows = {(gene,) for gene in world.genes}, [[gene] for gene in world.genes]
    yield "ids", Specimen(members(wfbh.read_ids), genes, rows, ["gene"])
    yield "gene list", Specimen(members(wfbh.read_genes), genes, rows, ["gene"])
    found = list(zip(world.genes, world.p, strict=True))
    rows = [[gene, "812.4", "1.5", str(p), "1"] for gene, p in found]
    header = ["gene", "baseMean", "log2FoldChange", "pvalue", "padj"]
    yield "gene table", Specimen(gene_pvalues, set(found), rows, header)
