"""`certify` against a search of every subset, an adversary, and the lists that people have."""

import math
import pickle
import runpy
from fractions import Fraction
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import wfbh
import wfbh_rs
from support import EXAMPLES, example, quietly, run_python

P = {"a": 0.0001, "b": 0.002, "c": 0.04, "d": 0.5, "e": 0.9}


def e_value(p, q, dependence):
    size = len(p)
    if dependence == "positive":
        level = brentq(lambda a: a * (1 - math.log(a)) - q, 1e-12, 1, xtol=1e-18)
        simes = min(size * value / rank for rank, value in enumerate(sorted(p), 1))
        return 1 / max(q, q / Fraction(level) * simes)
    harmonic = sum(Fraction(1, rank) for rank in range(1, size + 1))
    small = [value for value in p if harmonic * value <= q]
    return sum(1 / (q * max(1, math.ceil(size * harmonic * value / q))) for value in small)


def holds_by_every_subset(e_values, chosen, q):
    return all(e * q * len(chosen) >= len(subset & set(chosen)) for subset, e in e_values.items())


@pytest.mark.parametrize("dependence", ["positive", "arbitrary"])
def test_it_agrees_with_a_search_of_every_subset(dependence):
    rng, seen = np.random.default_rng(0), set()
    for _ in range(150):
        size, q = int(rng.integers(1, 8)), Fraction(1, int(rng.choice([2, 5, 10, 20])))
        # Decimals, so that values tie with each other and with the cutoffs.
        scale = float(q) * 1000 * rng.choice([0.1, 0.3, 1])
        p = [Fraction(min(1000, int(x)), 1000) for x in scale * rng.exponential(size=size) ** 2]
        subsets = (each for n in range(1, size + 1) for each in combinations(range(size), n))
        e_values = {frozenset(s): e_value([p[i] for i in s], q, dependence) for s in subsets}
        for _ in range(4):
            chosen = sorted(np.flatnonzero(rng.random(size) < 0.7).tolist(), key=p.__getitem__)
            runs = [holds_by_every_subset(e_values, chosen[:n], q) for n in range(len(chosen) + 1)]
            longest = max(n for n, holds in enumerate(runs) if holds)
            found = wfbh.certify(list(map(float, p)), chosen[::-1], float(q), dependence)
            assert (found.holds, found.largest) == (runs[-1], chosen[:longest]), (p, chosen, q)
            seen.add((found.holds, longest > 0))
    assert seen >= {(True, True), (False, True), (False, False)}


@pytest.mark.parametrize(("dependence", "p"), [("positive", 0.0034), ("arbitrary", 0.008)])
def test_a_run_can_hold_where_a_shorter_one_does_not(dependence, p):
    values = [p, p, 1, 1, 1]
    assert wfbh.certify(values, [0], dependence=dependence).largest == []
    assert wfbh.certify(values, [0, 1, 2], dependence=dependence).largest == [0, 1]


def holds_by_the_largest(listed, others, q, dependence):
    """In floating point, over the k largest p-values inside and the j largest outside."""
    level = brentq(lambda a: a * (1 - math.log(a)) - q, 1e-12, 1, xtol=1e-18)
    for inside in range(1, len(listed) + 1):
        for start in range(len(others) + 1):
            p = np.sort(np.concatenate([listed[-inside:], others[start:]]))
            ranks = np.arange(1, len(p) + 1)
            scaled = p * (1 / ranks).sum() / q
            e = (1 / np.ceil(len(p) * scaled[scaled <= 1])).sum()
            if dependence == "positive":
                e = min(1, level / (len(p) * p / ranks).min())
            if e * (1 + 1e-12) < inside / len(listed):
                return False
    return True


@pytest.mark.parametrize("dependence", ["positive", "arbitrary"])
def test_its_shortcuts_skip_no_run_of_a_longer_list(dependence):
    rng, shortened = np.random.default_rng(1), 0
    for _ in range(25):
        p, is_listed = np.sort(rng.random(45) ** rng.uniform(3, 9)), rng.random(45) < 0.5
        chosen = np.flatnonzero(is_listed)
        runs = (chosen[:length] for length in range(len(chosen), -1, -1))
        longest = next(
            run for run in runs if holds_by_the_largest(p[run], np.delete(p, run), 0.1, dependence)
        )
        assert wfbh.certify(p, is_listed, 0.1, dependence).largest == longest.tolist()
        shortened += 0 < len(longest) < len(chosen)
    assert shortened > 15


@pytest.mark.parametrize("model", ["independent", "correlated, two-sided", "negatively dependent"])
def test_an_adversary_cannot_raise_the_fdr(model):
    found = runpy.run_path(EXAMPLES / "certify_study.py")["study"](model, 250)
    assert 0.005 < found["FDR, certified"] <= 0.05 + 2 * found["its standard error"]
    assert found["FDR, pruned from BH"] > 0.15
    assert found["power, certified"] > 0.85


def test_on_all_of_go(reference_data, process_graph):
    p = wfbh.read_pvalues(reference_data / "go/golub_term_pvalues.tsv")
    results = (
        wfbh_rs.focused_bh(p, process_graph, filter="outer", q=q)
        for q in np.linspace(0.0105, 0.011, 30)
    )
    by_length = {len(result.discoveries): result for result in results}
    holds = {n: wfbh.certify(p, by_length[n], dependence="arbitrary").holds for n in (1202, 1204)}
    assert holds == {1202: True, 1204: False}


@pytest.mark.parametrize(
    "chosen",
    [
        ["c", "a", "a"],
        {"a", "c"},
        np.array(["a", "c"]),
        pd.Index(["a", "c"]),
        pd.Series(["a", "c"]),
        np.array([True, False, True, False, False]),
        pd.Series({"c": True, "b": False, "a": True}),
        pd.DataFrame({"score": [1.5, 2.5]}, index=["a", "c"]),
        pd.DataFrame({"id": ["a", "b", "c"], "discovery": [True, False, True]}),
    ],
)
def test_a_list_comes_in_any_container(api, chosen):
    found = api.certify(P, chosen)
    assert (found.holds, found.largest, list(found.chosen)) == (False, ["a"], ["a", "c"])
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize("chosen", [["a", "b", "zebra"], ["zebra"]])
def test_an_id_that_was_not_tested_is_named(api, chosen):
    with pytest.raises(api.InputError, match="1 id on the list was not tested: 'zebra'"):
        api.certify(P, chosen)


def test_a_node_of_the_graph_without_a_pvalue_was_not_tested():
    dag = wfbh.Dag.from_edges([("a", "b"), ("a", "c"), ("a", "zebra")])
    result = wfbh.focused_bh({"a": 0.001, "b": 0.001, "c": 0.3}, dag)
    with pytest.raises(wfbh.InputError, match="not tested: 'zebra'"):
        wfbh.certify(result, ["a", "b", "zebra"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((P, ["a"], 1.5), "q must be"),
        ((P, ["a"], 0.05, "weak"), "dependence must be"),
        ((P, 7), "chosen must be"),
        ((P, [True, False]), "entry for each of the 5"),
        (([[0.1, 0.2], [0.3, 0.4]], [0]), "one experiment"),
        ((wfbh.bh([[0.1, 0.2], [0.3, 0.4]]), [0]), "one experiment"),
        (({"a": 1.2}, ["a"]), "outside"),
    ],
)
def test_bad_input_is_refused(arguments, words):
    with pytest.raises(wfbh.InputError, match=words):
        wfbh.certify(*arguments)


@pytest.mark.parametrize("dependence", ["positive", "arbitrary"])
@pytest.mark.parametrize("q", [5e-324, 1e-300, 1 - 1e-16])
def test_the_ends_of_the_ranges(dependence, q):
    p = {"zero": 0.0, "tiny": 5e-324, "one": 1.0}
    assert wfbh.certify(p, [], q, dependence).holds
    assert wfbh.certify(p, ["zero"], q, dependence).holds
    assert wfbh.certify(p, ["zero", "one"], min(q, 0.4), dependence).largest == ["zero"]


def test_the_guarantee_covers_only_what_holds():
    assert wfbh.certify(P, ["a", "b"]).guarantee.status == "proven"
    failed = wfbh.certify(P, ["a", "c"]).guarantee
    assert failed.status == "none"
    assert "largest part that holds, the status is proven" in failed.reason


def test_a_result_gives_its_unsmoothed_pvalues():
    p, dag = example("cell_cycle")
    result = wfbh.focused_bh(p, dag, smoothing="simes")
    assert wfbh.certify(result, result).chosen == p[result.discoveries].to_dict()


def test_items_must_be_combined_validly():
    dag, items = wfbh.Dag.from_edges([("a", "b")]), {"a": ["x"], "b": ["y", "z"]}
    result = wfbh.bh({"x": 1e-5, "y": 1e-5, "z": 0.2}, dag, items=items)
    assert wfbh.certify(result, ["b"]).guarantee.status == "proven"
    assert wfbh.certify(result, ["b"], dependence="arbitrary").guarantee.status == "none"


def test_a_list_is_no_surer_than_the_workflow_behind_it():
    dag = wfbh_rs.read_dag(EXAMPLES / "cell_cycle/go.obo")
    items = wfbh.read_annotations(EXAMPLES / "gene_sets/annotations.tsv")
    result = quietly(
        wfbh_rs.enrich, wfbh.read_genes(EXAMPLES / "gene_sets/results.csv"), dag, items
    )
    for dependence in ("positive", "arbitrary"):
        found = wfbh.certify(result, [result.nodes[result.p.argmin()]], dependence=dependence)
        assert (found.holds, found.guarantee.status) == (True, "simulated")
        assert result.guarantee.reason in found.guarantee.reason


GO = {"GO:0000001": 0.0001, "GO:0000002": 0.002, "GO:0000003": 0.04, "GO:0000004": 0.7}
GO_TABLE = "id\tp\n" + "".join(f"{term}\t{p}\n" for term, p in GO.items())
LISTS = {
    "ids": "GO:0000001\nGO:0000002\n",
    "ids with a header": "term\nGO:0000001\nGO:0000002\n",
    "one row": "GO:0000001,GO:0000002\n",
    "ids and p-values, as REVIGO takes them": "GO:0000001 0.0001\nGO:0000002 0.002\n",
    "ids and names": "GO:0000001\tfirst term\nGO:0000002\tsecond term\n",
    "R's vector": '"","x"\n"1","GO:0000001"\n"2","GO:0000002"\n',
    "below a title": "My terms\nName\tAccession\tp\nfirst\tGO:0000001\t.1\nnext\tGO:0000002\t.2\n",
    "DAVID": "Category\tTerm\tPValue\nBP\tGO:0000001~first\t0.1\nBP\tGO:0000002~second\t0.2\n",
    "REVIGO, eliminated": "term_ID,description,dispensability,representative,eliminated\n"
    "GO:0000001,a,0,1,0\nGO:0000003,c,0.8,1,1\nGO:0000002,b,0.1,2,0\n",
    "REVIGO, represented": "TermID\tName\tDispensability\tRepresentative\n"
    "GO:0000001\ta\t0\tnull\nGO:0000003\tc\t0.8\t1\nGO:0000002\tb\t0.1\tnull\n",
}


@pytest.mark.parametrize("kind", LISTS)
def test_the_command_reads_a_list(cli, write, kind):
    done = cli("certify", write(GO_TABLE, "p.tsv"), write(LISTS[kind]), "--out", "-")
    rows = ["id\tp\tcertified", "GO:0000001\t0.0001\ttrue", "GO:0000002\t0.002\ttrue"]
    assert (done.status, done.out.splitlines()) == (0, rows)
    assert done.err.startswith("The list holds: 2 of 4 hypotheses")


@pytest.mark.parametrize("suffix", ["tsv", "csv", "xlsx", "json"])
def test_of_our_own_tables_the_discoveries_are_taken(cli, write, tmp_path, suffix):
    path, again = tmp_path / f"result.{suffix}", tmp_path / f"certified.{suffix}"
    wfbh.bh(GO, q=0.1).save(path)
    done = cli("certify", write(GO_TABLE, "p.tsv"), path, "--out", again)
    assert done.out.startswith("The list does NOT hold: 3 of 4")
    assert "That drops 'GO:0000003'" in done.out
    assert cli("certify", tmp_path / "p.tsv", again).out.startswith("The list holds: 2 of 4")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("GO:0000009\nGO:0000001\nGO:0000002\n", "not tested: 'GO:0000009'"),
        ("GO:0000009\t0.1\nGO:0000001\t0.1\nGO:0000002\t0.1\n", "not tested: 'GO:0000009'"),
        ("id\tdiscovery\nGO:0000001\tperhaps\n", "true or false"),
        ("experiment\tid\tdiscovery\na\tGO:0000001\ttrue\nb\tGO:0000001\ttrue\n", "experiments"),
    ],
)
def test_the_command_refuses_a_doubtful_list(cli, write, content, words):
    done = cli("certify", write(GO_TABLE, "p.tsv"), write(content))
    assert (done.status, words in done.err) == (2, True), done.err


def test_a_column_that_may_mark_the_list_is_named(cli, write):
    chosen = write("term_id,highlighted\nGO:0000001,TRUE\nGO:0000002,FALSE\n")
    assert "'highlighted'" in cli("certify", write(GO_TABLE, "p.tsv"), chosen).err


def test_the_command_loads_neither_scipy_nor_pandas(write):
    script = """
import contextlib, sys
from wfbh_rs._cli import main
with contextlib.suppress(SystemExit):
    main(["certify", *sys.argv[1:]])
print(sorted({"scipy", "pandas"} & sys.modules.keys()))
"""
    printed = run_python(script, write(GO_TABLE, "p.tsv"), write(LISTS["ids"]))
    assert printed.startswith("The list holds")
    assert printed.endswith("[]\n")
