"""Ids with more to them, and rows of annotations or edges that another column denies."""

import pytest

import wfbh
from support import quietly
from wfbh import InputError, InputWarning
from wfbh._genes.annotations import link_items
from wfbh._genes.ids import find_genes
from wfbh._graph.matching import locate
from wfbh._read.genes import gene_table

DAG = wfbh.Dag.from_edges([], ["GO:0000001", "GO:0000002"])


@pytest.mark.parametrize(
    "cell",
    [
        *("TP53;X1", "X1; TP53", "X1,TP53", "X1 /// TP53", "TP53|7157", "X1+TP53"),
        *("ENSG00000141510_TP53", "ENSG00000141510.5|TP53", "TP53 (ENSG00000141510)"),
    ],
)
def test_a_cell_of_several_ids(cell):
    match = find_genes(["A", cell], ["TP53", "A"])
    assert match.positions.tolist() == [1, 0]
    assert "several names in one cell" in match.remarks("it")[0]


@pytest.mark.parametrize(
    ("given", "known", "positions"),
    [
        (["A;B"], ["B", "A"], [1]),
        (["A;B", "A"], ["A"], [-1, 0]),
        (["A;B", "A;C"], ["A"], [-1, -1]),
        (["gi|7157|ref|X", "1/2-SBSRNA4", "l(2)gl"], ["7157", "1", "2"], [-1, -1, -1]),
        (["OTU_1", "OTU_2", "OTU_3"], ["1", "2", "3"], [-1, -1, -1]),
    ],
)
def test_one_row_counts_for_one_gene_at_most(given, known, positions):
    assert find_genes(given, known).positions.tolist() == positions


@pytest.mark.parametrize(
    ("form", "genes"),
    [
        *((form, ["ACTB", "TP53", "XIST"]) for form in ("gene-{}", "GRCh38___{}", "{}_HUMAN")),
        *((form, ["60", "7157", "7503"]) for form in ("{}_at", "hsa:{}")),
    ],
)
def test_a_decoration_that_all_ids_share(form, genes):
    dressed = list(map(form.format, genes))
    assert find_genes(dressed, genes).positions.tolist() == [0, 1, 2]
    assert find_genes(genes, dressed).positions.tolist() == [0, 1, 2]


@pytest.mark.parametrize("ending", ["_i{}", "_i{}.p1", ".t{}", "-mRNA-{}", ".{}", "_T00{}"])
def test_isoforms_on_either_side(ending):
    one, two, other = "g1" + ending.format(1), "g1" + ending.format(2), "g2" + ending.format(1)
    items = wfbh.Annotations({"GO:0000001": [one, other], "GO:0000002": [two]})
    with pytest.warns(InputWarning, match="annotations are of isoforms"):
        links = link_items(items, DAG, ["g1", "g2"], "it", [])
    assert sorted(zip(links.items, links.nodes, strict=True)) == [(0, 0), (0, 1), (1, 0)]
    by_gene = wfbh.Annotations({"t": ["g1", "g2", "g3"]})
    p = {one: 0.01, two: 0.5, other: 0.3, "g3" + ending.format(1): 0.4}
    genes = quietly(gene_table, p, by_gene)
    assert (genes.ids, genes.p.tolist()) == (["g1", "g2", "g3"], [0.02, 0.3, 0.4])


@pytest.mark.parametrize(
    "text",
    [
        "gene\tterm\nA;B\tGO:0000001\nC\tGO:0000002\n",
        "Gene stable ID\tGene name\tGO term accession\nE1\tA\tGO:0000001\nE1\tB\tGO:0000001\n",
        "Entry\tGene Names\tGene Ontology IDs\nP1\tA A2; B B2\tGO:0000001\n",
    ],
)
def test_an_annotated_item_with_several_names(write, text):
    links = link_items(wfbh.read_annotations(write(text)), DAG, ["A", "B"], "it", [])
    assert (set(links.items), set(links.nodes)) == ({0, 1}, {0})


@pytest.mark.parametrize("cell", ["1E+08", "1.01E+08", "2,31E+19", "2.31e+19"])
def test_an_id_that_a_spreadsheet_rounded(write, cell):
    with pytest.warns(InputWarning, match="1 row whose ids .* rounded"):
        assert list(wfbh.read_genes(write(f"gene\tp\n{cell}\t.1\n1e+05\t.2\n")).index) == ["1e+05"]


@pytest.mark.parametrize(
    ("name", "holds", "denies"),
    [("negated", "False", "True"), ("member", "1", "0"), ("frequency", "10%", "0%")],
)
def test_a_denied_pair_or_edge(write, name, holds, denies):
    rows = f"\t{name}\nGO:0000001\tA\t{holds}\nGO:0000001\tB\t{denies}\n"
    items = wfbh.read_annotations(write("term\tgene" + rows))
    assert (dict(items), f"1 row denied by '{name}'" in items.source) == (
        {"GO:0000001": {"A"}},
        True,
    )
    with pytest.warns(InputWarning, match=f"1 row denied by '{name}'"):
        assert list(wfbh.read_dag(write("parent\tchild" + rows)).nodes) == ["GO:0000001", "A"]


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("gene\tgoid\tARGOT_PPV\n", (0.9, 0.1)),
        ("gene\tgo\tcurated\n", ("yes", "no")),
        ("", (0.9, 0.1)),
    ],
)
def test_a_confidence_is_named(write, header, values):
    path = write(header + "A\tGO:0000001\t{}\nB\tGO:0000001\t{}\n".format(*values))
    with pytest.warns(InputWarning, match="every row counts as an annotation, whatever its"):
        assert wfbh.read_annotations(path)["GO:0000001"] == {"A", "B"}


def test_gene_sets_without_descriptions(write):
    with pytest.warns(InputWarning, match="second fields are genes"):
        sets = wfbh.read_annotations(write("s\tA\tB\tC\nt\tB\tA\tD\n", "sets.gmt"))
    assert dict(sets) == {"s": {"A", "B", "C"}, "t": {"A", "B", "D"}}


@pytest.mark.parametrize("tip", ["Otu1;size=100;", "Otu1_size_100_", "_R_Otu1", "Otu1 16S rRNA"])
def test_a_sequences_name_with_marks(tip):
    with pytest.warns(InputWarning, match="only apart from"):
        assert locate(wfbh.Dag.from_edges([("r", tip)]), ["Otu1"], "it", []).tolist() == [1]


def test_an_error_shows_ids_that_are_in_the_file(write):
    with pytest.raises(InputError, match=r"the graph's look like 'a', 'b', 'c'\."):
        locate(wfbh.read_dag(write("((a,b),c);", "tree.nwk")), ["x"], "it", [])


def test_very_long_cells_take_no_quadratic_time(write):
    gap, dashes = " " * 300_000, "- " * 150_000
    assert gene_table(write(f"gene,x{dashes}!,p\nA,1,.1\n")).ids == ["A"]
    path = write(f"genes,go,symbol\nA{gap}B,GO:0000001,a{gap}b\n")
    assert len(wfbh.read_annotations(path)["GO:0000001"]) == 1
    assert find_genes([f"A{gap}B;C"], ["C"]).positions.tolist() == [0]
