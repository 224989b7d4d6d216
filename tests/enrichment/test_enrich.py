"""What `enrich` makes of tables, lists and options, and what it says when it cannot."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control, hypergeom, mannwhitneyu

import wfbh
from support import CASES, EXAMPLES, quietly, run_python
from wfbh import InputError, InputWarning
from wfbh._base.errors import ProminentWarning

FILES = (
    EXAMPLES / "cell_cycle/go.obo",
    EXAMPLES / "gene_sets/results.csv",
    EXAMPLES / "gene_sets/annotations.tsv",
)
DAG, ITEMS = wfbh.read_dag(FILES[0]), wfbh.read_annotations(FILES[2])
TABLE = pd.read_csv(FILES[1], index_col=0)
CHANGED = TABLE.index[TABLE["padj"] < 0.05].tolist()
TWO_CLUSTERS = pd.concat([TABLE.assign(cluster="a"), (TABLE / 2).assign(cluster="b")])
LEAF = "GO:0034088"


def frame(genes=TABLE, **options):
    return quietly(wfbh.enrich, genes, DAG, ITEMS, permutations=99, **options).to_frame()


def test_the_columns_of_a_term():
    table = frame().set_index("id")
    row, own = table.loc[LEAF], TABLE.loc[sorted(ITEMS[LEAF])].sort_values("pvalue")
    hits = own.index[own["padj"] < 0.05]
    assert (row["size"], row["hits"], row["genes"]) == (len(own), len(hits), ", ".join(hits))
    assert row["expected"] == pytest.approx(len(own) * len(CHANGED) / 400)
    assert row["fold_enrichment"] == pytest.approx(len(hits) / row["expected"])
    assert row["p"] == pytest.approx(hypergeom.sf(len(hits) - 1, 400, len(own), len(CHANGED)))
    assert (table["genes"] != "").equals(table["selected"])
    assert (table["selected"] & ~table["discovery"]).equals(table["blocked_by"].notna())


@pytest.mark.parametrize(
    ("options", "query"),
    [
        ({"cut": 0.2}, "padj < 0.2"),
        ({"cut": TABLE["padj"].nsmallest(30).max()}, "padj < padj.nsmallest(30).max()"),
        ({"direction": "up"}, "padj < 0.05 and log2FoldChange > 0"),
        ({"direction": "down", "min_fold": 1}, "padj < 0.05 and log2FoldChange <= -1"),
        ({"min_fold": 1.2}, "padj < 0.05 and abs(log2FoldChange) >= 1.2"),
    ],
)
def test_a_table_is_cut_as_by_hand(options, query):
    by_hand = TABLE.query(query).sort_values("pvalue").index
    assert frame(**options).equals(frame(by_hand, population=TABLE.index))


def test_genes_without_an_adjusted_pvalue_are_not_in_the_population():
    partial = TABLE.assign(padj=TABLE["padj"].where(np.arange(400) % 4 > 0))
    assert frame(partial).equals(frame(partial.dropna()))
    assert frame(partial)["size"].max() == 300
    assert frame(CHANGED, population=partial)["size"].max() == 300


def test_forms_and_orders_of_one_table_agree(api):
    forms = (FILES[1], wfbh.read_genes(FILES[1]), TABLE[::-1], TABLE.rename(str.upper))
    for genes in forms:
        result = quietly(api.enrich, genes, DAG, ITEMS, permutations=99)
        assert np.array_equal(result.adjusted, frame()["adjusted_p"])
    assert not frame(seed=1).equals(frame())


def test_a_cut_table_gets_its_population_back(cli, write):
    cut = TABLE.query("padj < 0.3")
    with pytest.warns(ProminentWarning, match="looks CUT"):
        wfbh.enrich(cut, DAG, ITEMS)
    result = wfbh.enrich(cut, DAG, ITEMS, population=TABLE, permutations=99)
    assert result.to_frame().equals(frame())
    assert not result.warnings
    done = cli(
        "enrich", FILES[0], write(cut.to_csv(), "cut.csv"), FILES[2], "--population", FILES[1]
    )
    assert (done.status, done.err) == (0, "")


def test_the_made_adjusted_pvalues_step_up():
    # Only the 25th passes by itself (0.003 <= 0.05 * 25 / 400), and carries those before it.
    p = pd.Series(0.9, TABLE.index)
    p.iloc[:25] = np.linspace(0.00299, 0.003, 25)
    p.iloc[-1] = np.nan
    root = frame(p.to_frame("pvalue")).nlargest(1, "size")
    assert (root["size"].item(), root["hits"].item()) == (399, 25)


def test_missing_adjusted_pvalues_are_made():
    with pytest.warns(InputWarning, match="no adjusted p-values, so BH's"):
        made = wfbh.enrich(TABLE[["pvalue"]], DAG, ITEMS, permutations=99)
    assert made.to_frame().equals(
        frame(TABLE.assign(padj=false_discovery_control(TABLE["pvalue"])))
    )


@pytest.mark.parametrize(("direction", "sign"), [("any", None), ("up", 1), ("down", -1)])
def test_the_rank_test_is_mann_whitneys(direction, sign):
    table = TABLE.assign(pvalue=TABLE["pvalue"].round(2))  # Ties, and zeros of either sign.
    table.iloc[:20, 1] = 0.0
    scores = -np.log(table["pvalue"] + 1e-9) + 1e-9
    scores *= 1 if sign is None else sign * np.sign(table["log2FoldChange"])
    scores[table["pvalue"] == 1] = 0
    inside = table.index.isin(ITEMS[LEAF])
    expected = mannwhitneyu(scores[inside], scores[~inside], False, "greater", method="asymptotic")
    found = frame(table, test="rank", direction=direction).set_index("id")
    assert found.loc[LEAF, "p"] == pytest.approx(expected.pvalue, rel=1e-9)
    assert found.loc[LEAF, "mean_rank"] == pytest.approx((scores.rank()[inside].mean() - 0.5) / 400)
    assert found.loc["GO:0007049", "p"] == 1


def test_limits_on_size_change_the_hypotheses_but_not_their_pvalues():
    whole, limited = frame().set_index("id"), frame(min_size=6, max_size=30).set_index("id")
    kept = ["p", "size", "hits"]
    assert limited[kept].equals(whole.query("6 <= size <= 30")[kept])
    assert limited["discovery"].any()


def test_a_list_without_a_population_is_warned_of_its_bias():
    with pytest.warns(InputWarning, match="No population.*not expressed.*population="):
        result = wfbh.enrich(set(CHANGED), DAG, ITEMS, permutations=99)
    assert np.array_equal(result.adjusted, frame()["adjusted_p"])


def test_a_list_that_hardly_matches_is_a_prominent_warning():
    genes = [*CHANGED[:5], *(f"ENSG{number:011}" for number in range(40))]
    with pytest.warns(ProminentWarning, match="40 of the 45.*'ENSG00000000000'.*'gene001'"):
        wfbh.enrich(genes, DAG, ITEMS, population=TABLE.index)


@pytest.mark.parametrize(
    ("genes", "options", "message"),
    [
        (TABLE, {"cut": 1e-30}, "no gene of interest.*least adjusted p is.*cut=.*pathways"),
        (TABLE, {"min_fold": 9}, f"no gene of interest.*{len(CHANGED)} pass the cut alone. Relax"),
        ([], {}, "no gene of interest: the list is empty"),
        (CHANGED, {"population": []}, "population is empty"),
        (TABLE["padj"] < 0.05, {}, "a mask, not ids"),
        (TABLE.loc[CHANGED], {}, "Every gene of the population.*whole result table"),
        (CHANGED, {"population": CHANGED}, "Every gene of the population.*all measured genes"),
        (TABLE.index, {"population": CHANGED}, "Every gene of the population.*swapped"),
        (TABLE.rename("z{}".format), {}, "No id in the table.*'zgene001'.*'gene001'.*kind of id"),
        (["TP53"], {}, "No study gene.*'TP53'.*'gene001'.*kind of id"),
        (TWO_CLUSTERS, {}, "2 contrasts in .*cluster.*contrast="),
        (TABLE[["pvalue", "padj"]], {"direction": "up"}, "no column of log2 fold"),
        (TABLE.assign(padj=np.nan, pvalue=np.nan), {}, "p-value"),
        (TABLE.assign(padj=1.0, pvalue=1.0), {"test": "rank"}, "nothing to rank"),
        (TABLE[:99], {"test": "rank", "population": TABLE}, "none for 301 of them"),
        (CHANGED, {"test": "rank"}, "list of genes has no p-values"),
        (CHANGED, {"direction": "up"}, "list of genes has no p-values"),
        (TABLE, {"test": "rank", "cut": 0.1}, "takes no cut"),
        (TABLE, {"test": "rank", "dependence": "arbitrary"}, "needs exact p-values"),
        (TABLE, {"dependence": "positive"}, "dependence must be one of 'learnt', 'arbitrary'"),
        (TABLE, {"filter": "dag"}, "root.*never enriched"),
        (TABLE, {"min_size": 401}, "No term is within.*1 to 400"),
        (TABLE, {"min_size": 9, "max_size": 8}, "max_size must be"),
        (TABLE, {"threads": 0}, "threads must be"),
    ],
)
def test_what_cannot_be_tested_is_explained(genes, options, message):
    with pytest.raises(InputError, match=message):
        frame(genes, **options)


def test_no_discovery_is_explained():
    scrambled = TABLE.set_axis(np.random.default_rng(0).permutation(TABLE.index))
    assert "chance explains" in (text := wfbh.enrich(scrambled, DAG, ITEMS).summary())
    assert "better with wfbh.pathways" in text
    assert "with 9 permutations none" in wfbh.enrich(TABLE, DAG, ITEMS, permutations=9).summary()


def test_the_result_is_like_any_other(api, tmp_path):
    result = api.enrich(FILES[1], DAG, ITEMS, dependence="arbitrary")
    assert (result.guarantee.status, result.settings.dependence) == ("proven", "arbitrary")
    assert "exchangeable" in result.guarantee.reason
    assert api.enrich(TABLE, DAG, ITEMS).guarantee.status == "simulated"
    assert pickle.loads(pickle.dumps(result)).to_frame().equals(result.to_frame())
    assert "fold enrichment" in result._repr_html_()
    for suffix in ("csv", "json", "xlsx", "graphml"):
        result.save(tmp_path / f"terms.{suffix}")
    assert pd.read_excel(tmp_path / "terms.xlsx")["hits"].equals(result.to_frame()["hits"])


def test_the_command(cli, tmp_path):
    out, plot = tmp_path / "terms.tsv", tmp_path / "terms.svg"
    flags = ("--direction", "down", "--permutations", 99, "--threads", 2)
    done = cli("enrich", *FILES, *flags, "--out", out, "--plot", plot)
    assert (done.status, done.err) == (0, "")
    assert "Matched: 400 of 400 ids" in done.out
    assert "adjusted p < 0.05 and log2 fold < 0" in done.out
    written = pd.read_csv(out, sep="\t")
    np.testing.assert_allclose(written["adjusted_p"], frame(direction="down")["adjusted_p"], 1e-14)
    assert "Fold enrichment" in plot.read_text()
    assert cli("enrich", *FILES, "--plot", plot, "--picture", "hierarchy").status == 0
    assert "Selected, but filtered out" in plot.read_text()


def test_the_command_takes_the_column_of_ids_that_matches(cli, write):
    table = TABLE.rename_axis("symbol").reset_index()
    table.insert(0, "gene_id", [f"ENSG{row:011}" for row in range(400)])
    done = cli("enrich", FILES[0], write(table.to_csv(index=False), "two.csv"), FILES[2])
    assert "Matched: 400 of 400 ids" in done.out
    done = cli("enrich", FILES[0], write(FILES[1].read_text() + ",1,1,1,1,1,1\n"), FILES[2])
    assert done.err.count("1 row without a gene id") == 1


def test_the_two_directions_of_the_command(cli, write):
    edges = write("".join(f"{child}\t{parent}\n" for parent, child in DAG.edges), "edges.tsv")
    done = cli("enrich", edges, *FILES[1:], "--edge-direction", "up", "--direction", "up")
    assert done.out.split("\n")[0] == cli("enrich", *FILES, "--direction", "up").out.split("\n")[0]
    assert LEAF in done.out


def test_the_command_imports_no_heavy_library(tmp_path):
    script = """
import contextlib, sys
from wfbh_rs._cli import main
with contextlib.suppress(SystemExit):
    main(["enrich", *sys.argv[1:]])
print(sorted({"pandas", "scipy", "matplotlib", "networkx"} & set(sys.modules)))
"""
    assert run_python(script, *FILES, "--out", tmp_path / "t.tsv").endswith("t.tsv\n[]\n")


def test_ctrl_c_stops_the_shuffles():
    script = """
import _thread, sys, threading, wfbh_rs as wfbh
inputs = sys.argv[2], wfbh.read_dag(sys.argv[1]), wfbh.read_annotations(sys.argv[3])
try:
    threading.Timer(0.3, _thread.interrupt_main).start()
    wfbh.enrich(*inputs, permutations=10**12, threads=2)
except KeyboardInterrupt:
    print("stopped")
"""
    assert run_python(script, *FILES) == "stopped\n"


@pytest.mark.parametrize("command", [("pvalues", "overrepresentation"), ("enrich", "--out", "-")])
def test_lists_from_bug_reports(cli, command):
    def run(genes, *population):
        names = ("go.obo", genes, "annotations.tsv", *population)
        files = [CASES / "reports" / name for name in names]
        return cli(*command, *files[:3], *(["--population", files[3]] if population else []))

    mouse = run("gene_list_mouse.txt")
    assert "letter case" in mouse.err
    for done in (mouse, run("gene_list.txt", "population.txt")):
        assert "\t0.01818" in next(
            row for row in done.out.split("\n") if "GO:0006412\t" in row[:11]
        )
    for genes in ("gene_list.txt", "population.txt"):
        done = run(genes, "gene_list.txt")
        assert done.status == 2
        assert "nothing can be over-represented. The population is all measured genes" in done.err
