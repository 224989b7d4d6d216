"""All contrasts as one result, flat gene sets, and tables of ids."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.stats import hypergeom

import wfbh
from support import AWKWARD_NAMES, quietly
from test_enrich import DAG, FILES, ITEMS, TABLE
from wfbh import InputError, InputWarning, ProminentWarning

FLIPPED = TABLE.assign(log2FoldChange=-TABLE["log2FoldChange"])
FLIPPED = FLIPPED.assign(padj=FLIPPED["padj"].where(np.arange(400) % 4 > 0))
TABLES = {"a": TABLE, "b": FLIPPED}
OPTIONS = {"direction": "up", "permutations": 99}


def stacked(tables):
    return pd.concat(table.assign(contrast=label) for label, table in tables.items())


@pytest.fixture(scope="module")
def both():
    return wfbh.enrich(stacked(TABLES), DAG, ITEMS, contrast="all", **OPTIONS)


def test_each_contrast_is_its_own_run(api):
    result = api.enrich(stacked(TABLES), DAG, ITEMS, contrast="all", **OPTIONS)
    table = result.to_frame()
    assert result.experiments == ("a", "b")
    for row, (label, genes) in enumerate(TABLES.items()):
        alone = api.enrich(genes, DAG, ITEMS, **OPTIONS)
        picked = api.enrich(stacked(TABLES), DAG, ITEMS, contrast=label, **OPTIONS)
        assert result.discoveries[row] == alone.discoveries == picked.discoveries != []
        assert result.experiment(label).to_frame().equals(alone.to_frame())
        assert table.query("contrast == @label")["adjusted_p"].tolist() == alone.adjusted.tolist()
        by_node = pd.Series(result.p[row], result.nodes).dropna()
        assert by_node.to_dict() == dict(zip(alone.nodes, alone.p, strict=True))
        assert result.rejected[row].sum() == len(alone.discoveries)
    assert set(result.discoveries[0]).isdisjoint(result.discoveries[1])
    assert pickle.loads(pickle.dumps(result)).to_frame().equals(table)


def test_the_summary_says_that_the_fdr_is_per_contrast(both):
    text, total = both.summary(top=1), sum(map(len, both.discoveries))
    assert f"{total} discoveries in 2 contrasts, at q = 0.05 per contrast" in text
    assert "Guarantee: simulated. The FDR holds per contrast" in text
    assert "Contrast b:\n  Matched: 300 of 300" in text
    assert "per contrast" in both._repr_html_()
    ranked = quietly(wfbh.enrich, stacked(TABLES), DAG, ITEMS, contrast="all", test="rank")
    assert "Guarantee: none. The FDR is aimed at per contrast" in ranked.summary()


@pytest.mark.parametrize("suffix", ["tsv", "csv", "xlsx"])
def test_its_tables_open_again(both, tmp_path, suffix):
    both.save(path := tmp_path / f"terms.{suffix}")
    own = both.experiment("b")
    p = quietly(wfbh.read_pvalues, path, contrast="b")
    assert p.index.tolist() == list(own.nodes)
    np.testing.assert_allclose(p, own.p, rtol=1e-14)
    with pytest.raises(InputError, match="2 contrasts"):
        wfbh.read_pvalues(path)


def test_json_has_each_contrasts_own_facts(both):
    document = json.loads(wfbh.render(both, "json"))
    assert (document["format"], document["threshold"]) == (1, both.threshold.tolist())
    assert document["contrasts"]["b"]["Population"].startswith("300 genes")


def test_the_picture_has_a_dot_for_each_selected_term(both):
    ax = both.plot()
    found = {term for own in both.discoveries for term in own}
    assert len(ax.get_yticklabels()) == len(found)
    shown = np.isin(both.nodes, list(found))
    columns = np.concatenate([dots.get_offsets()[:, 0] for dots in ax.collections])
    assert np.bincount(columns.astype(int)).tolist() == both.selected[:, shown].sum(axis=1).tolist()
    # With room for two terms, each contrast shows its best.
    best = [both.experiment(x).to_frame().query("discovery").nsmallest(1, "p") for x in "ab"]
    labels = [label.get_text() for label in both.plot(max_nodes=2).get_yticklabels()]
    assert [label.replace("\n", " ") for label in labels] == [row["name"].item() for row in best]


def test_labels_stay_text():
    result = wfbh.enrich(
        stacked(dict.fromkeys(AWKWARD_NAMES, TABLE)), DAG, ITEMS, contrast="all", **OPTIONS
    )
    assert b"<script>" not in wfbh.render(result, "html")
    assert b"\n'=1+1\t" in wfbh.render(result, "tsv")


def test_a_contrast_that_cannot_be_tested_loses_no_other():
    flat = TABLE.assign(padj=0.9, pvalue=np.linspace(0.01, 1, 400))
    with pytest.warns(ProminentWarning, match="'flat' is not tested. There is no gene of interest"):
        result = wfbh.enrich(
            stacked(TABLES | {"flat": flat}), DAG, ITEMS, contrast="all", **OPTIONS
        )
    assert result.experiments == ("a", "b")
    assert "Not tested: flat" in result.summary()
    with pytest.raises(InputError, match="no gene of interest"):
        result.experiment("flat")
    with pytest.raises(InputError, match="no gene of interest"):
        wfbh.enrich(stacked(TABLES), DAG, ITEMS, contrast="all", cut=1e-99)


def test_a_warning_names_its_contrast():
    lacking = TABLE.assign(log2FoldChange=TABLE["log2FoldChange"].where(TABLE["padj"] > 1e-6))
    with pytest.warns(InputWarning, match="^In 'c': The genes that pass the cut") as caught:
        result = wfbh.enrich(
            stacked(TABLES | {"c": lacking}), DAG, ITEMS, contrast="all", **OPTIONS
        )
    assert [str(each.message) for each in caught] == list(result.warnings)


def test_the_command_takes_all_contrasts(cli, write, tmp_path):
    files = (FILES[0], write(stacked(TABLES).to_csv(), "stacked.csv"), FILES[2])
    out, plot, page = (tmp_path / name for name in ("t.tsv", "t.svg", "t.html"))
    flags = ("--contrast", "all", "--direction", "both")
    done = cli("enrich", *files, *flags, "--out", out, "--plot", plot, "--report", page)
    assert (done.status, done.err) == (0, "")
    found = pd.read_csv(out, sep="\t").query("discovery")
    directions = found.pivot_table("direction", "id", "contrast", "first").dropna()
    assert len(directions) > 2
    assert (directions["a"] != directions["b"]).all()
    assert "Contrast (its number of discoveries)" in plot.read_text()
    assert all(genes in page.read_text() for genes in found["genes"])
    for refused in (("--out", tmp_path / "t.graphml"), ("--plot", plot, "--picture", "hierarchy")):
        assert "pick one, as with --contrast a." in cli("enrich", *files, *flags, *refused).err
        assert cli("enrich", *files, "--contrast", "a", *refused).status == 0


def test_flat_sets_are_set_against_all_measured_genes(api, cli, write):
    rising = TABLE.nsmallest(10, "pvalue").index.tolist()
    sets = {"top": rising, "again": rising[:8], "rest": TABLE.nlargest(20, "pvalue").index.tolist()}
    table = api.enrich(TABLE, None, sets).to_frame().set_index("id")
    assert table["discovery"].tolist() == [True, True, False]
    assert table.loc["top", "p"] == pytest.approx(hypergeom.sf(9, 400, 10, 78), rel=1e-9)
    gmt = write("".join("\t".join([name, "", *sets[name]]) + "\n" for name in sets), "sets.gmt")
    done = cli("enrich", "none", FILES[1], gmt, "--filter", "distinct", "--out", "-")
    assert "1 discovery among 3" in done.err
    assert "Population: 400 genes" in done.err
    assert "--root needs a graph" in cli("enrich", "none", FILES[1], gmt, "--root", "top").err


def test_ids_are_translated_for_the_genes_and_the_population(cli, write):
    other = {gene: f"ENSG{row:011}" for row, gene in enumerate(TABLE.index)}
    rows = "".join(f"{ensembl}\t{gene}\n" for gene, ensembl in other.items())
    ids, table = write("ensembl\tsymbol\n" + rows, "ids.tsv"), TABLE.rename(other)
    expected = wfbh.enrich(TABLE, DAG, ITEMS)
    assert wfbh.enrich(table, DAG, ITEMS, ids=ids).to_frame().equals(expected.to_frame())
    listed = wfbh.enrich(table.query("padj < 0.05").index, DAG, ITEMS, ids=ids, population=table)
    assert listed.discoveries == expected.discoveries
    done = cli("enrich", FILES[0], write(table.to_csv(), "genes.csv"), FILES[2], "--ids", ids)
    assert f"{len(expected.discoveries)} discoveries" in done.out
    assert "\nIds: " in done.out


def test_a_term_found_in_both_directions_has_the_hits_of_both():
    genes = [f"g{number:03}" for number in range(400)]
    table = pd.DataFrame({"pvalue": 0.5, "padj": 0.9, "log2FoldChange": 0.1}, genes)
    table.iloc[:10], table.iloc[10:18] = (1e-5, 1e-4, 2.0), (1e-5, 1e-4, -2.0)
    sets = {"mixed": genes[:20], "other": genes[100:120]}
    result = quietly(wfbh.enrich, table, None, sets, direction="both")
    row = result.to_frame().iloc[0]
    assert (row["direction"], row["hits"], row["genes"]) == ("both", 18, ", ".join(genes[:18]))
    assert row["p"] == row["p_up"] < row["p_down"] < 1e-9
    assert row["expected"] == pytest.approx(20 * 18 / 400)
    assert "18 (10 up and 8 down)" in result.summary()
