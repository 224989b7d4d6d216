"""Following the advice of each message works."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest

import wfbh
from support import quietly
from test_enrich import CHANGED, DAG, FILES, ITEMS, LEAF, TABLE
from wfbh import InputError, InputWarning
from wfbh._base import limits

SCRAMBLED = TABLE.set_axis(np.random.default_rng(0).permutation(TABLE.index))
SCORES = -np.log10(TABLE["pvalue"]) * np.sign(TABLE["log2FoldChange"])
FLAGS = (TABLE["padj"] < 0.05).astype(int).rename("de").rename_axis("gene")
TEXTS = {
    "table": TABLE.to_csv(),
    "list": "\n".join(CHANGED),
    "only hits": TABLE.loc[CHANGED].to_csv(),
    "odd fold": TABLE.rename(columns={"log2FoldChange": "change"})[["change", "padj"]].to_csv(),
    "scrambled": SCRAMBLED.to_csv(),
    "ranked": SCORES.to_csv(sep="\t", header=False),
    "flags": FLAGS.to_csv(),
}


@pytest.mark.parametrize(
    ("genes", "flags", "advice", "followed"),
    [
        ("table", "--cut 1e-30", "Raise the cut with --cut.", "--cut 0.01"),
        ("table", "--min-fold 9", "Relax the fold", "--min-fold 1"),
        ("table", "--filter dag", "Use --filter outer", "--filter outer"),
        ("table", "--filter dag", "or --filter none", "--filter none"),
        ("table", "--overlap 0.3", "with --filter distinct", "--overlap 0.3 --filter distinct"),
        ("table", "--min-size 401", "Widen --min-size and --max-size", "--min-size 5"),
        ("table", "--test rank --cut 0.1", "Leave those out", "--test rank"),
        ("table", "--test rank --dependence arbitrary", "the dependence out", "--test rank"),
        ("list", "", "measured genes with --population", "--population WHOLE"),
        ("list", "--direction both", "Leave those out", "--population WHOLE"),
        ("only hits", "", "measured genes with --population", "--population WHOLE"),
        ("odd fold", "--direction up", "--fold-column", "--direction up --fold-column change"),
        ("ranked", "", "or --test rank", "--test rank"),
        ("flags", "--test rank", "Leave those out", ""),
    ],
)
def test_a_flag_that_is_advised_gives_discoveries(cli, write, genes, flags, advice, followed):
    def run(words):
        named = [FILES[1] if word == "WHOLE" else word for word in shlex.split(words)]
        return cli("enrich", FILES[0], path, FILES[2], *named)

    path = write(TEXTS[genes], "genes.rnk" if genes == "ranked" else "genes.txt")
    assert advice in run(flags).err
    done = run(followed)
    assert advice not in done.err
    assert re.search(r": [1-9]\d* discover", done.out)


@pytest.mark.parametrize(("genes", "flags"), [("table", ["--cut", "1e-30"]), ("scrambled", [])])
def test_pathways_takes_the_files_that_it_is_advised_for(cli, write, genes, flags):
    files = (FILES[0], write(TEXTS[genes], "genes.csv"), FILES[2])
    done = cli("enrich", *files, *flags)
    assert "`wfbh pathways`, which needs no cut" in done.err + done.out
    assert cli("pathways", *files).status == 0


def test_pathways_is_not_advised_without_directions():
    unsigned = SCRAMBLED[["pvalue", "padj"]]
    assert "needs no cut" not in wfbh.enrich(unsigned, DAG, ITEMS).summary()


def test_too_few_permutations_are_the_only_cause_given(cli):
    done = cli("enrich", *FILES, "-q", 0.004, "--permutations", 200)
    assert "chance explains" not in done.out
    enough = re.search(r"With 200 permutations none.*Use (--permutations \d+)\.", done.out, re.I)
    done = cli("enrich", *FILES, "-q", 0.004, *enough[1].split())
    assert re.search(r": [1-9]\d* discover", done.out)


def test_a_graph_past_the_limit_can_be_cut_as_advised(cli, monkeypatch):
    monkeypatch.setattr(limits, "CLOSURE_PAIRS", limits.CLOSURE_PAIRS._replace(most=2000))
    message = cli("enrich", *FILES).err
    assert "with --root or --namespace" in message
    assert "smooth" not in message
    assert cli("enrich", *FILES, "--root", "GO:0000910").status == 0


def test_a_missing_fold_takes_the_sign_of_the_statistic():
    expected = wfbh.enrich(TABLE, DAG, ITEMS, direction="up").to_frame()
    table = TABLE[["log2FoldChange", "pvalue", "padj"]].assign(stat=SCORES)
    table.loc[sorted(ITEMS[LEAF]), "log2FoldChange"] = np.nan
    with pytest.warns(InputWarning, match="pass the cut without a fold change, 5 in all, take"):
        assert wfbh.enrich(table, DAG, ITEMS, direction="up").to_frame().equals(expected)
    for genes, options in [(table.drop(columns="stat"), {}), (table, {"min_fold": 0.01})]:
        with pytest.warns(InputWarning, match="5 in all, are not of interest"):
            result = wfbh.enrich(genes, DAG, ITEMS, direction="up", **options)
        assert LEAF not in result.discoveries


@pytest.mark.parametrize(("asked", "meant"), [("any", "up"), ("down", "down"), ("both", "both")])
def test_a_ranked_list_is_ranked_as_its_table(write, asked, meant):
    path = write(TEXTS["ranked"], "genes.rnk")
    found = quietly(wfbh.enrich, path, DAG, ITEMS, test="rank", direction=asked, permutations=99)
    table = quietly(wfbh.enrich, TABLE, DAG, ITEMS, test="rank", direction=meant, permutations=99)
    assert np.array_equal(found.adjusted, table.adjusted)


def test_flags_are_worded_as_flags():
    result = quietly(wfbh.enrich, FLAGS.reset_index(), DAG, ITEMS)
    assert "Of interest: 78 with a flag in 'de'" in result.summary()
    assert result.discoveries == wfbh.enrich(TABLE, DAG, ITEMS).discoveries
    with pytest.raises(InputError, match="only the flags in 'de'"):
        quietly(wfbh.enrich, pd.DataFrame(FLAGS), DAG, ITEMS, cut=0.1)
