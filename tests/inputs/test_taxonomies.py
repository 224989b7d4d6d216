"""Taxonomies, in every tool's dialect, as names and as graphs."""

import pytest

import wfbh
from support import CASES, quietly, save_workbook
from wfbh import InputError, InputWarning

TREES = CASES / "trees"
TAXA = {
    "f1": ("Alpha", "Bex", "Bex", "Gor"),
    "f2": ("Alpha", "Bex", "Bex"),
    "f3": ("Alpha", "Cor", "Dun", "Gor"),
    "f4": ("Alpha", "Cor"),
    "f5": ("Unassigned",),
}
TWO = {"f1": ("Alpha", "Bex", "Gor"), "f2": ("Alpha", "Cor")}


def above_leaves(dag):
    """The names from a root down to each leaf's parent."""
    parent_of = {child: parent for parent, child in dag.edges}
    paths = {}
    for leaf in set(dag.nodes) - set(parent_of.values()):
        node, paths[leaf] = leaf, ()
        while (node := parent_of.get(node)) is not None:
            paths[leaf] = (dag.names[node], *paths[leaf])
    return paths


@pytest.mark.parametrize(
    "name",
    ["taxonomy.tsv", "taxonomy.qza", "table_json.biom", "table_hdf5.biom", "table_taxonomy.tsv"],
)
def test_one_taxonomy_in_every_container(api, name):
    dag, taxonomy = api.read_dag(TREES / name), api.read_taxonomy(TREES / name)
    assert (len(dag), len(dag.edges)) == (13, 11)
    assert above_leaves(dag) == taxonomy.to_dict() == TAXA
    assert taxonomy.attrs["source"] == name


@pytest.mark.parametrize("name", ["ranks_dada2.tsv", "ranks_phyloseq.csv"])
def test_a_column_per_rank(name):
    dag = wfbh.read_dag(TREES / name)
    assert (len(dag), len(dag.edges)) == (12, 10)
    assert above_leaves(dag) == TAXA | {"f5": ()}


def test_mothur():
    dag = wfbh.read_dag(TREES / "mothur.cons.taxonomy")
    assert (len(dag), len(dag.edges)) == (11, 10)
    bex, dun = ("Alpha", "Bex", "Gor"), ("Alpha", "Cor", "Dun")
    expected = {"Otu1": bex, "Otu2": bex, "Otu3": ("Alpha", "Cor", "Gor"), "Otu4": dun, "Otu5": dun}
    assert above_leaves(dag) == expected


@pytest.mark.parametrize("name", ["metaphlan3.tsv", "metaphlan4.tsv"])
def test_metaphlan_rows_are_the_taxa(name):
    dag = wfbh.read_dag(TREES / name)
    assert len(dag) == 6
    assert above_leaves(dag) == {
        "k__Alpha|p__Bex|c__Dun": ("Alpha", "Bex"),
        "k__Alpha|p__Bex|c__Eri": ("Alpha", "Bex"),
        "k__Alpha|p__Cor|c__Fal": ("Alpha", "Cor"),
    }
    assert dag.names["k__Alpha|p__Cor|c__Fal"] == "Fal"


DIALECTS = {
    "greengenes": "f1\tk__Alpha; p__Bex; c__Gor; o__\nf2\tk__Alpha; p__Cor; c__; o__\n",
    "qiime 1": "f1\tk__Alpha;p__Bex;c__Gor\t1.00\t3\nf2\tk__Alpha;p__Cor\t0.67\t3\n",
    "silva 132": "id\tTaxon\nf1\tD_0__Alpha;D_1__Bex;D_2__Gor\nf2\tD_0__Alpha;D_1__Cor;__\n",
    "q2 types": "Feature ID\tTaxon\n#q2:types\tcategorical\nf1\tAlpha;Bex;Gor\nf2\tAlpha;Cor\n",
    "biom header": "#OTUID\ttaxonomy\tconfidence\nf1\tAlpha;Bex;Gor\t1\nf2\tAlpha;Cor\t0.9\n",
    "gtdb-tk": "user_genome\tclassification\tani\nf1\td__Alpha;p__Bex;c__Gor\t99\n"
    "f2\td__Alpha;p__Cor;c__\tN/A\n",
    "mothur": "f1\tAlpha(100);Bex(99);Gor(80);\nf2\tAlpha(100);Cor(90);unclassified(90);\n",
    "sintax": "f1\td:Alpha(1.00),p:Bex(0.99),c:Gor(0.9)\t+\td:Alpha,p:Bex,c:Gor\n"
    "f2\td:Alpha(1.00),p:Cor(0.99),c:Dun(0.2)\t+\td:Alpha,p:Cor\n",
    "pipes": "otu,lineage\nf1,Alpha|Bex|Gor\nf2,Alpha|Cor\n",
    "any header": "seq\tassignment\nf1\tAlpha;Bex;Gor\nf2\tAlpha;Cor\n",
    "python lists": "id\ttaxonomy\nf1\t['Alpha', 'Bex', 'Gor']\nf2\t['Alpha', 'Cor']\n",
    "semicolon csv": 'id;Taxon\nf1;"Alpha; Bex; Gor"\nf2;"Alpha; Cor"\n',
    "lineage first": "Taxon\tFeature ID\nAlpha;Bex;Gor\tf1\nAlpha;Cor\tf2\n",
    "short header": "Kingdom Phylum Class\nf1 Alpha Bex Gor\nf2 Alpha Cor <NA>\n",
    "numbered ranks": "OTU,Rank1,Rank2,Rank3\nf1,k__Alpha,p__Bex,c__Gor\nf2,k__Alpha,p__Cor,c__\n",
    "bootstraps": ",tax.Kingdom,tax.Phylum,tax.Class,boot.Kingdom,boot.Phylum\n"
    "f1,Alpha,Bex,Gor,100,99\nf2,Alpha,Cor,NA,100,80\n",
    "ranks upwards": "id,genus,family,order\nf1,Gor,Bex,Alpha\nf2,,Cor,Alpha\n",
    "ids last": "Class,Phylum,Kingdom,\nGor,Bex,Alpha,f1\nNA,Cor,Alpha,f2\n",
    "row numbers": ",ASV,Domain,Phylum,Class\n1,f1,Alpha,Bex,Gor\n2,f2,Alpha,Cor,\n",
    "ranks and counts": "OTU,s1,s2,Kingdom,Phylum,Class\nf1,1,2,Alpha,Bex,Gor\nf2,0,4,Alpha,Cor,\n",
    "bare ranks": "f1\tk__Alpha\tp__Bex\tc__Gor\nf2\tk__Alpha\tp__Cor\t\n",
    "taxpasta": "taxid\tname\tlineage\ts1\nf1\tGor\tAlpha;Bex;Gor\t3\nf2\tCor\tAlpha;Cor\t4\n",
    "title": "My taxonomy\n\nFeature ID,Taxon\nf1,Alpha; Bex; Gor\nf2,Alpha; Cor\n",
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_dialects(write, dialect):
    path = write(DIALECTS[dialect])
    assert wfbh.read_taxonomy(path).to_dict() == above_leaves(wfbh.read_dag(path)) == TWO


@pytest.mark.parametrize("first", ["Unassigned", "k__Alpha", "Eukaryota", "No blast hit"])
def test_a_first_row_of_one_rank_is_no_header(write, first):
    taxonomy = wfbh.read_taxonomy(write(f"f0\t{first}\n{DIALECTS['greengenes']}"))
    assert taxonomy.to_dict() == {"f0": (first.removeprefix("k__"),)} | TWO


def test_a_sheet_of_a_workbook(tmp_path):
    ranks = [["OTU", "Kingdom", "Phylum", "Class"], ["f1", *TWO["f1"]], ["f2", *TWO["f2"]]]
    path = save_workbook(tmp_path / "all.xlsx", counts=[["OTU", "s1"], ["f1", 1]], taxa=ranks)
    assert wfbh.read_taxonomy(path, sheet="taxa").to_dict() == TWO
    assert above_leaves(wfbh.read_dag(path, sheet="taxa")) == TWO


def test_without_ids_the_lowest_rank_is_the_feature(write):
    path = write("Kingdom,Phylum,Class,Species\nAlpha,Bex,Gor,f1\nAlpha,Cor,,f2\n")
    assert above_leaves(wfbh.read_dag(path)) == TWO


def test_a_collapsed_table_is_its_own_graph(write):
    ids = ["k__A;p__B;c__C", "k__A;p__B;__", "k__A;p__B;c__", "Unassigned;__;__"]
    by_taxon = "#OTU ID\ts1\n" + "".join(f"{name}\t1\n" for name in ids)
    by_sample = f"index,{','.join(ids)},site\ns1,1,2,3,4,gut\n"
    for text in (by_taxon, by_sample):
        paths = above_leaves(wfbh.read_dag(write(text)))
        assert paths == dict.fromkeys(ids[:3], ("A", "B")) | {ids[3]: ("Unassigned",)}


def test_rdp_is_cut_where_it_is_unsure(write):
    row = "{}\t{}\tAlpha\tdomain\t1.0\t{}\tphylum\t0.9\tGor\tclass\t{}\n".format
    path = write(row("f1", "", "Bex", 0.8) + row("f2", "-", "Cor", 0.3))
    with pytest.warns(InputWarning, match="1 lineage cut where the confidence falls below 0.8"):
        assert wfbh.read_taxonomy(path).to_dict() == above_leaves(wfbh.read_dag(path)) == TWO


def test_dada2s_species_get_their_genus(write):
    text = ",Kingdom,Phylum,Class,Order,Family,Genus,Species\nACGT,A,B,C,D,E,Bexia,prima\n"
    assert wfbh.read_taxonomy(write(text))["ACGT"][-2:] == ("Bexia", "Bexia prima")


def test_names_stand_on_their_own(write):
    text = (
        "a\tk__A; g__Bexia; s__prima\nb\td__A; g__Bexia; s__Bexia_prima\nc\td__A; g__uncultured\n"
    )
    names = [lineage[-1] for lineage in wfbh.read_taxonomy(write(text))]
    assert names == ["Bexia prima", "Bexia_prima", "A uncultured"]


def test_a_feature_may_be_called_as_a_taxon_is(write):
    dag = wfbh.read_dag(write("id\tTaxon\nAlpha\tAlpha;Bex\nf2\tAlpha;Cor\n"))
    assert above_leaves(dag) == {"Alpha": ("Alpha", "Bex"), "f2": ("Alpha", "Cor")}


def test_taxa_that_are_spelt_almost_alike_are_reported(write):
    with pytest.warns(InputWarning, match="'Bex' and 'BEX' are spelt almost alike"):
        assert len(wfbh.read_dag(write("id\tTaxon\nf1\tAlpha;Bex\nf2\tAlpha;BEX\n"))) == 5


def test_names_below_an_empty_rank_are_reported(write):
    with pytest.warns(InputWarning, match="empty rank.*1 feature: 'f2'"):
        taxonomy = wfbh.read_taxonomy(write("id\tTaxon\nf1\tAlpha;Bex;Gor\nf2\tAlpha;Cor;;Dun\n"))
    assert taxonomy.to_dict() == TWO


@pytest.mark.parametrize(
    "text",
    [
        "k__A\tk__A|p__B\nk__A|p__B\tk__A|p__B|c__C\n",
        "from,to,class,order\nr,a,x,y\nr,b,x,y\n",
        "id,parent,taxonomy\nr,,A;B\na,r,A;B;C\nb,r,A;B;D\n",
        "r\tone; two\nr\tthree; four\n",
    ],
)
def test_edges_stay_edges(write, text):
    dag = quietly(wfbh.read_dag, write(text))
    assert (len(dag), len(dag.edges)) == (3, 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id\tTaxon\nf1\tA;B\nf1\tA;C\n", "'f1' has two lineages"),
        ("id\tTaxon\nf1\tA;B\n\tA;C\n", "line 3: the id is empty"),
        ("id,s1,s2\nf1,1,2\n", "neither a column of lineages.*'id', 's1', 's2'"),
        ("Kingdom,Phylum\nA,B\nA,NA\n", "no column has the features' ids"),
        ("id,Kingdom,Phylum\nf1,NA,NA\n", "no feature has a lineage"),
        ("id\tTaxon\nf1\t" + "A;" * 5000, "limit of 100 ranks"),
    ],
)
def test_refused_with_the_cause(write, text, message):
    with pytest.raises(InputError, match=message):
        wfbh.read_taxonomy(write(text))
