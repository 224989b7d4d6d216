"""GAF, GMT and two-column tables."""

import random

import pytest

from wfbh import InputError, InputWarning, read_annotations
from wfbh._read.formats.genes import positional
from wfbh._read.source import Source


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


ONE, TWO = "GO:0000001", "GO:0000002"
MD5 = "0" * 32


@pytest.mark.parametrize(
    "text",
    [
        f"a\t{ONE}\nb\t{ONE}\t{TWO}\nc\n",
        f"c\na\t{ONE}\nb\t{ONE}|{TWO}\n",
        f"a\t{ONE}\tIDA\nb\t{ONE}\tIEA\nb\t{TWO}\tIEA\n",
        f"a\t{ONE}\tsome protein\nb\t{ONE}\tanother protein\nb\t{TWO}\n",
        f"{ONE}\ta\tfirst term\n{ONE}\tb\tfirst term\n{TWO}\tb\tsecond term\n",
        f"SeqName\tLength\tGO IDs\na\t9\tP:{ONE}\nb\t9\tP:{ONE}; F:{TWO}\nc\t9\t\n",
        f"#gene_id\tgene_ontology_blast\nc\t.\na\t{ONE}^p^x y\nb\t{ONE}^p^x y`{TWO}^f^z\n",
        f'term,genes\n{ONE},"a, b"\n{TWO},b\n',
        f"SYMBOL,GO,EVIDENCE\na,{ONE},IDA\nb,{ONE},IDA\nb,{TWO},IEA\nc,{TWO},ND\nd,NA,NA\n",
        "GENE PRODUCT ID\tQUALIFIER\tGO TERM\n"
        f"a\tenables\t{ONE}\nb\t\t{ONE}\nb\t\t{TWO}\na\tNOT|enables\t{TWO}\n",
        f"# emapper 1\n#query_name\tseed\tGO_terms\na\tx\t{ONE}\nb\tx\t{ONE},{TWO}\nc\tx\t\n",
        f"go_id,ensembl_gene_id,go_linkage_type\n{ONE},a,IEA\n{ONE},b,IEA\n{TWO},b,IC\n{TWO},c,ND\n",
        "Entry\tGene ontology (biological process)\tGene ontology (molecular function)\n"
        f"a\tx [{ONE}]\t\nb\tx [{ONE}]\ty, z [{TWO}]\n",
        f"a\t{MD5}\t9\tPfam\tP\t\t1\t9\t0\tT\t1-1-2020\tI\td\t{ONE}\n"
        f"c\t{MD5}\t9\tCoils\tC\t\t1\t9\t-\tT\t1-1-2020\n"
        f'b\t{MD5}\t9\tPfam\tP\t"5 end\t1\t9\t0\tT\t1-1-2020\tI\td\t{ONE}|{TWO}\n',
        f'{{"GOBP_X": {{"exactSource": "{ONE}", "geneSymbols": ["a", "b"]}},'
        f'"GOBP_Y": {{"exactSource": "{TWO}", "geneSymbols": ["b"]}}}}',
        f"{ONE};a set;a;b\n{TWO};a set;b;\n",
        f"x ({ONE})\t\ta,1.0\tb,1.0\ny ({TWO})\t\tb,1.0\n",
        "".join(gaf_row(g, g, "", t) for g, t in [("a", ONE), ("b", ONE), ("b", TWO)]).replace(
            "\t", ";"
        ),
    ],
)
def test_other_tools_and_versions(write, text):
    assert dict(read_annotations(write(text))) == {ONE: {"a", "b"}, TWO: {"b"}}


@pytest.mark.parametrize(
    "text",
    [
        "hpo_id\thpo_name\tncbi_gene_id\tgene_symbol\tdisease_id\nHP:0000001\tAll\t7\tA\tOMIM:1\n",
        "#Format: entrez-gene-id<tab>entrez-gene-symbol<tab>HPO-Term-Name<tab>HPO-Term-ID\n"
        "7\tA\tAll\tHP:0000001\n",
        "#version: 1\ndatabase_id\tqualifier\thpo_id\n7\t\tHP:0000001\n8\tNOT\tHP:0000001\n",
    ],
)
def test_phenotype_files(write, text):
    assert dict(read_annotations(write(text))) == {"HP:0000001": {"7"}}


@pytest.mark.parametrize("entity", ["", "R-HSA-9\tA [cytosol]\t"])
def test_reactomes_mapping(write, entity):
    path = write(
        f"7\t{entity}R-HSA-1\thttps://x.org/1\tTop\tTAS\tHomo sapiens\n"
        f"8\t{entity}R-MMU-1\thttps://x.org/2\tTop\tIEA\tMus musculus\n"
    )
    with pytest.raises(InputError, match=r"2 species.*'Homo sapiens', 'Mus musculus'.*taxon="):
        read_annotations(path)
    assert dict(read_annotations(path, taxon="homo sapiens")) == {"R-HSA-1": {"7"}}


@pytest.mark.parametrize("header", ["", "#Format: tax_id GeneID GO_ID (tab is a separator)\n"])
def test_gene2go_without_its_header(write, header):
    row = "9606\t{}\t" + ONE + "\tIDA\t{}\tx\t-\tProcess\n"
    path = write(header + row.format(7, "-") + row.format(8, "NOT contributes_to"))
    assert dict(read_annotations(path)) == {ONE: {"7"}}


def test_a_gaf_of_two_species(api, write):
    path = write(GAF + gaf_row("M1", "ABC", "", TWO).replace("taxon:1", "taxon:2|taxon:1"))
    with pytest.warns(InputWarning, match=r"pool the species '1', '2' by symbol.*taxon="):
        api.smooth(
            {"ABC": 0.1}, api.read_dag(write(ONTOLOGY, "o.obo")), items=read_annotations(path)
        )
    assert dict(read_annotations(path, taxon=2)) == {TWO: {"M1"}}


def test_another_column_of_terms(write):
    path = write(f"#query\tGOs\tKEGG_Pathway\na\t{ONE}\tko00010,map00010\nb\t-\tko00010\n")
    items = read_annotations(path, term_column="KEGG_Pathway")
    assert dict(items) == {"ko00010": {"a", "b"}, "map00010": {"a"}}


def test_a_row_without_a_gene_is_reported(write):
    with pytest.warns(InputWarning, match="1 row with a term but no gene, from line 8"):
        assert "" not in read_annotations(write(GAF + gaf_row("", "X", "", TWO)))[TWO]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("s\t\ta\tb\n", {"taxon": 1}, "taxon applies to .* not gmt"),
        (f"a\t{ONE}\n", {"taxon": 1}, "no column of species"),
        (
            f"#query\tx\tGOs\tEC\na\t-\t{ONE}\t-\nb\t{TWO}\t-\n",
            {},
            "line 3: .*lost or gained a cell",
        ),
        (GAF, {"taxon": 5}, "no taxon 5, but '1'"),
        (GAF, {"term_column": 5}, "term_column applies to .* not gaf"),
        (GAF, {"format": "uniprot"}, "no row is this format's header"),
        (f"a\t{MD5}\t9\tCoils\tC\t\t1\t9\t-\tT\t1-1-2020\n", {}, "-goterms"),
        (f"!gpad-version: 2.0\nDB:a\t\tRO:1\t{ONE}\n", {}, "line 2: a GPAD row .* cut off"),
    ],
)
def test_options_and_versions_that_are_refused(write, text, options, message):
    with pytest.raises(InputError, match=message):
        read_annotations(write(text), **options)


@pytest.mark.parametrize("seed", range(5))
def test_the_fast_columns_are_those_of_a_plain_split(write, monkeypatch, seed):
    monkeypatch.setattr(positional, "_BLOCK", 500)
    draw = random.Random(seed)
    sizes = [0, 1, 2, 7, 8, 9, 16, 31, 32, 33, 50]
    cells = ["".join(draw.choices("abß\x01", k=draw.choice(sizes))) for _ in range(300)]
    lines = ["\t".join(["x", *draw.choices(cells, k=draw.randrange(4))]) for _ in range(900)]
    lines[::50] = draw.choices(["", " \t", "!a\tb", "#c"], k=18)
    found = positional.fixed_columns(Source(write("\n".join(lines))), (1, 3))
    rows = {n: line.split("\t") for n, line in enumerate(lines, 1) if line.startswith("x")}
    assert found.lines.tolist() == list(rows)
    assert found.widths.tolist() == list(map(len, rows.values()))
    for index, (values, codes) in zip((1, 3), found.columns, strict=True):
        assert len(set(values)) == len(values)
        assert [values[code] for code in codes] == [[*x, "", "", ""][index] for x in rows.values()]
