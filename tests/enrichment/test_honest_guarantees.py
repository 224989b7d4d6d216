"""What the gene-set tests say of themselves, where real data break their assumptions."""

import numpy as np
import pandas as pd
import pytest

import wfbh
from support import EXAMPLES, quietly
from test_enrich import CHANGED, DAG, FILES, ITEMS, TABLE
from wfbh import InputError, InputWarning, ProminentWarning

EXPRESSION = wfbh.read_counts(EXAMPLES / "gene_sets/expression.tsv")
GROUPS = wfbh.read_samples(EXAMPLES / "gene_sets/samples.tsv")


def test_the_rank_test_has_no_guarantee(api, cli):
    with pytest.warns(ProminentWarning, match="NO FDR GUARANTEE.*wfbh.pathways"):
        result = api.enrich(TABLE, DAG, ITEMS, test="rank", permutations=99)
    assert result.guarantee.status == "none"
    done = cli("enrich", *FILES, "--test", "rank")
    assert "`wfbh pathways`" in done.err
    assert "Guarantee: none." in done.out


def test_no_message_recommends_the_rank_test():
    with pytest.raises(InputError, match=r"wfbh\.pathways") as caught:
        wfbh.enrich(TABLE, DAG, ITEMS, cut=1e-30)
    assert "rank" not in str(caught.value)


@pytest.mark.parametrize("dependence", ["learnt", "arbitrary"])
def test_the_count_tests_guarantee_is_for_the_list(dependence):
    reason = wfbh.enrich(TABLE, DAG, ITEMS, dependence=dependence).guarantee.reason
    assert "exchangeable" in reason
    assert "for this list of genes, and not for the experiment" in reason
    assert "population" not in reason


def test_a_missing_population_is_in_the_guarantee():
    assert "not the measured genes" in quietly(wfbh.enrich, CHANGED, DAG, ITEMS).guarantee.reason
    whole = wfbh.enrich(CHANGED, DAG, ITEMS, population=TABLE)
    assert "not the measured genes" not in whole.guarantee.reason


def test_a_cut_table_has_no_guarantee_without_its_population():
    cut = TABLE.query("padj < 0.3")
    assert quietly(wfbh.enrich, cut, DAG, ITEMS, dependence="arbitrary").guarantee.status == "none"
    assert wfbh.enrich(cut, DAG, ITEMS, population=TABLE).guarantee.status == "simulated"


def global_test(expression=EXPRESSION, groups=GROUPS):
    return wfbh.global_test(expression[groups.index], groups, DAG, ITEMS, permutations=999)


@pytest.mark.parametrize(
    ("sizes", "ways", "outlook"),
    [
        ((4, 4), 35, "only if about 79 of the 138"),
        ((3, 3), 10, "no term can be found"),
        ((3, 5), 56, "only if about 50 of the 138"),
    ],
)
def test_the_global_test_says_when_samples_are_too_few(sizes, ways, outlook):
    parts = (own[:size] for size, (_, own) in zip(sizes, GROUPS.groupby(GROUPS), strict=True))
    with pytest.warns(ProminentWarning, match=f"only {ways} ways.*{outlook}.*wfbh.pathways"):
        p = global_test(groups=pd.concat(parts))
    assert p.min() == pytest.approx(1 / ways, rel=0.5)


def test_the_global_test_says_when_values_are_not_logged():
    unlogged = 100 * 2 ** (EXPRESSION - EXPRESSION.stack().mean())
    with pytest.warns(ProminentWarning, match="RAW COUNTS.*depth"):
        global_test(unlogged.round())
    with pytest.warns(ProminentWarning, match="NOT LOGGED"):
        global_test(unlogged)
    assert not global_test().attrs["warnings"]


def test_the_global_test_says_when_a_group_is_shifted():
    is_treated = (GROUPS == "treated").to_numpy()
    with pytest.warns(InputWarning, match="same side of their mean.*normalised"):
        p = global_test(EXPRESSION[GROUPS.index] + 1.5 * is_treated)
    assert np.mean(p < 0.01) > 0.9
