"""GAF, GMT and two-column tables."""

import pytest

from wfbh import InputError, InputWarning, read_annotations


def gaf_row(gene, symbol, qualifier, term, columns=17):
    fields = ["DB", gene, symbol, qualifier, term, "PMID:1", "IDA", "", "P", "", "", "protein"]
    return "\t".join([*fields, "taxon:1", "20240101", "DB", "", ""][:columns]) + "\n"


GAF = "!gaf-version: 2.2\n" + "".join(
    [
        gaf_row("P1", "ABC", "involved_in", "GO:0000002", 15),
        gaf_row("P2", "DEF", "", "GO:0000012", 16),
        gaf_row("P3", "GHI", "contributes_to|enables", "GO:0000001"),
        gaf_row("P3", "GHI", "NOT", "GO:0000002"),
        gaf_row("P3", "GHI", "NOT|involved_in", "GO:0000002"),
        gaf_row("P3", "GHI", "involved_in|NOT", "GO:0000002"),
    ]
)
ONTOLOGY = "[Term]\nid: GO:0000001\n[Term]\nid: GO:0000002\nalt_id: GO:0000012\nis_a: GO:0000001\n"


@pytest.mark.parametrize("genes", [("P1", "P2", "P3"), ("ABC", "DEF", "GHI")])
def test_gaf_genes_match_by_id_or_symbol_and_alt_ids_merge(api, write, genes):
    dag, items = api.read_dag(write(ONTOLOGY, "go.obo")), read_annotations(write(GAF))
    p = dict(zip(genes, [0.1, 0.2, 0.001], strict=True))
    smoothed = api.smooth(p, dag, "bonferroni", items=items)
    assert smoothed.to_dict() == {"GO:0000001": 0.003, "GO:0000002": 0.2}


@pytest.mark.parametrize(
    "text",
    [
        "one (GO:0000001)\t\ta\tb\t\ntwo (GO:0000002)\t\tb\n",
        "ONE\tGO:0000001\ta\tb\nTWO\tGO:0000002\tb\n",
        "term,gene\nGO:0000001,a\nGO:0000001,b\nGO:0000002,b\n",
        "Gene ID\tEvidence\tGO ID\na\tIDA\tGO:0000001\nb\tIEA\tGO:0000001\nb\tIEA\tGO:0000002\n",
        "a\tGO:0000001\nb\tGO:0000001, GO:0000002\n",
    ],
)
def test_sets_and_tables(write, text):
    assert dict(read_annotations(write(text))) == {"GO:0000001": {"a", "b"}, "GO:0000002": {"b"}}


def test_repeated_sets_are_merged(write):
    with pytest.warns(InputWarning, match="merged 1 repeated set: 's'"):
        assert dict(read_annotations(write("s\t\ta\ns\t\tb\n", "sets.gmt"))) == {"s": {"a", "b"}}


def test_items_that_do_not_match(api, write):
    dag, items = api.read_dag(write(ONTOLOGY, "go.obo")), read_annotations(write(GAF))
    with pytest.warns(InputWarning, match="1 of the 2 items.*left out: 'XYZ'"):
        api.smooth({"ABC": 0.1, "XYZ": 0.1}, dag, items=items)
    with pytest.raises(InputError, match=r"look like 'ENSG1'; the annotations' look like 'P1'"):
        api.smooth({"ENSG1": 0.1}, dag, items=items)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GAF + "DB\tP4\tJKL", "line 8: .*15 to 17.*cut off"),
        ("!gaf-version: 2.2\n", "no annotation"),
        ("a,b,c\nd,e,f\n", "3 columns where two are expected"),
    ],
)
def test_refused_with_the_cause(write, text, message):
    with pytest.raises(InputError, match=message):
        read_annotations(write(text))
