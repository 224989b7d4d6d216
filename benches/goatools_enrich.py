"""goatools, from an ontology, a DESeq2 table and a GAF file to its BH results for processes.

    python benches/goatools_enrich.py go-basic.obo deseq2.csv human.gaf table.tsv

The last line that it prints holds the seconds of each step. Only "analysis" is compared with wfbh.
"""

import csv
import json
import sys
import time
from typing import Any


def analyse(ontology: str, table: str, annotations: str) -> tuple[Any, Any]:
    from goatools.anno.gaf_reader import GafReader
    from goatools.go_enrichment import GOEnrichmentStudy
    from goatools.obo_parser import GODag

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
    return study, study.run_study([row[""] for row in rows if float(row["padj"]) < 0.05], prt=None)


def main(ontology: str, table: str, annotations: str, out: str) -> None:
    start = time.perf_counter()
    # goatools imports the last two only once it runs.
    for module in (
        "goatools.anno.gaf_reader",
        "goatools.go_enrichment",
        "scipy.stats",
        "statsmodels.stats.multitest",
    ):
        __import__(module)
    imported = time.perf_counter()
    study, results = analyse(ontology, table, annotations)
    analysed = time.perf_counter()
    study.wr_tsv(out, results)
    steps = {"imports": imported - start, "analysis": analysed - imported}
    print(json.dumps(steps | {"table": time.perf_counter() - analysed}))


if __name__ == "__main__":
    main(*sys.argv[1:])
