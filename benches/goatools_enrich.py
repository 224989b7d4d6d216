"""goatools, from an ontology, a DESeq2 table and a GAF file to its BH table of processes."""

import csv
import sys

from goatools.anno.gaf_reader import GafReader
from goatools.go_enrichment import GOEnrichmentStudy
from goatools.obo_parser import GODag


def main(ontology: str, table: str, annotations: str, out: str) -> None:
    dag = GODag(ontology, optional_attrs={"relationship"}, prt=None)
    terms_of: dict[str, set[str]] = {}
    for row in GafReader(annotations, namespaces={"BP"}, prt=None).get_associations():
        if row.NS == "BP" and row.Evidence_Code != "ND" and "NOT" not in row.Qualifier:
            terms_of.setdefault(row.DB_Symbol, set()).add(row.GO_ID)
    with open(table, newline="") as file:  # noqa: PTH123
        rows = [row for row in csv.DictReader(file) if row["padj"] != "NA" and row[""] in terms_of]
    study = GOEnrichmentStudy(
        [row[""] for row in rows],
        terms_of,
        dag,
        relationships={"part_of"},
        methods=["fdr_bh"],
        log=None,
    )
    results = study.run_study([row[""] for row in rows if float(row["padj"]) < 0.05], prt=None)
    study.wr_tsv(out, results)


if __name__ == "__main__":
    main(*sys.argv[1:])
