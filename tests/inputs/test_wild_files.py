"""Other people's files, against independent readers."""

import io
import re

import obonet
import pandas as pd
import pytest
from Bio import Phylo

import wfbh_rs as wfbh
from support import quietly
from wfbh import InputError, InputWarning


@pytest.fixture
def wild(reference_data):
    return reference_data / "wild"


@pytest.mark.parametrize(
    "name", ["wild/goslim_generic.obo", "wild/ms.obo", "wild/pato.obo", "go/go-basic.obo.gz"]
)
def test_ontologies(reference_data, name):
    graph, dag = (
        obonet.read_obo(reference_data / name),
        quietly(wfbh.read_dag, reference_data / name),
    )
    declared = {node for node, data in graph.nodes(data=True) if data}
    edges = {(b, a) for a, b, relation in graph.edges if relation in ("is_a", "part_of")}
    assert set(dag.nodes) == declared
    assert set(dag.edges) == {edge for edge in edges if edge[0] in declared}


def test_the_ontologies_messages(wild):
    with pytest.warns(InputWarning, match="dropped 4 edges.*'UO:0000000'"):
        wfbh.read_dag(wild / "ms.obo")
    relations = set(re.findall(r"^relationship: (\S+)", (wild / "pato.obo").read_text(), re.M))
    with pytest.raises(InputError, match="cycle: 'PATO:"):
        quietly(wfbh.read_dag, wild / "pato.obo", relations=["is_a", *sorted(relations)])


@pytest.mark.parametrize(
    ("name", "format", "tips"),
    [
        ("ensembl_compara.nhx", "newick", 399),
        ("gtdb_ar53_r207.tree", "newick", 3412),
        ("mrbayes_Gq.nex", "nexus", 12),
    ],
)
def test_trees(wild, name, format, tips):
    # Biopython cannot parse the comments of MrBayes.
    text = re.sub(r"\[&[^]]*]", "", (wild / name).read_text())
    tree, dag = Phylo.read(io.StringIO(text), format), quietly(wfbh.read_dag, wild / name)
    clades, depths = list(tree.find_clades()), tree.depths(unit_branch_lengths=True)
    assert dag.depth.tolist() == [1 + depths[clade] - depths[tree.root] for clade in clades]
    leaves = [node for node, clade in zip(dag.nodes, clades, strict=True) if clade.is_terminal()]
    assert leaves == [clade.name for clade in tree.get_terminals()]
    assert len(leaves) == tips


def test_david(wild):
    with (
        pytest.warns(InputWarning, match="CUT.*unlisted=.one"),
        pytest.raises(InputError, match=r"'GO:\d+' has p = .* here, but"),
    ):
        wfbh.read_pvalues(wild / "david_chart.tsv")


def test_enrichr(wild):
    table = pd.read_csv(wild / "enrichr_table.tsv", sep="\t", index_col=False)
    with pytest.warns(InputWarning, match=r"2,734 rows.*about 5,1\d\d tests"):
        p = wfbh.read_pvalues(wild / "enrichr_table.tsv")
    assert p.index.tolist() == table["Term"].str[-11:-1].tolist()
    assert p.tolist() == pytest.approx(table[p.name].tolist(), rel=1e-12)
    assert p.name in ("P-value", "P.value")


def test_goatools(wild):
    table = pd.read_excel(wild / "goatools_results.xlsx")
    p = wfbh.read_pvalues(wild / "goatools_results.xlsx", keep_depleted=True)
    assert p.to_dict() == dict(zip(table["GO"], table["p_uncorrected"], strict=True))


def test_gprofiler(wild):
    with pytest.raises(InputError, match=r"only adjusted.*'adjusted_p_value'.*p_column="):
        wfbh.read_pvalues(wild / "gprofiler_web.csv")


def test_topgo(wild):
    path = wild / "topgo_genetonic.tsv"
    with pytest.raises(InputError, match=r"'p.value_elim', 'p.value_classic' could each"):
        wfbh.read_pvalues(path)
    with pytest.warns(InputWarning, match="CUT"):
        p = wfbh.read_pvalues(path, p_column="p.value_classic")
    expected = pd.read_csv(path, sep="\t").set_index("GO.ID")["p.value_classic"]
    assert p.to_dict() == pytest.approx(expected.to_dict(), nan_ok=True)


@pytest.mark.parametrize("name", ["pombase_truncated.gaf", "qualifiers_2.2.gaf"])
def test_gaf_files(wild, name):
    table = pd.read_csv(wild / name, sep="\t", names=range(17), dtype=str, keep_default_na=False)
    table = table[~table[0].str.startswith("!") & ~table[3].str.contains("NOT")]
    assert dict(wfbh.read_annotations(wild / name)) == table.groupby(4)[1].agg(set).to_dict()


def test_a_gmt_file(wild):
    path = wild / "enrichr_GO_BP_2021.gmt"
    rows = (line.split("\t\t") for line in path.read_text().splitlines())
    sets = wfbh.read_annotations(path)
    assert dict(sets) == {name[-11:-1]: set(genes.split("\t")) - {""} for name, genes in rows}
    assert len(sets) == 6036
