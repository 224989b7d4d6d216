"""Counts, expression and sample sheets, and the three tests on them."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import wfbh
import wfbh_rs
from support import EXAMPLES, quietly
from wfbh import InputError, InputWarning

FORK = wfbh.Dag.from_edges([("r", "a"), ("r", "b")])
GROUPS = {"s1": "x", "s2": "x", "s3": "y", "s4": "y"}
COUNTS = pd.DataFrame([[1, 2, 7, 9], [5, 3, 4, 4]], ["a", "b"], list(GROUPS))


@pytest.mark.parametrize("name", ["chlamydiae", "actinobacteria"])
def test_abundance_reproduces_the_examples(api, cli, tmp_path, name):
    tree, counts, samples = (EXAMPLES / name / f for f in ("tree.nwk", "counts.csv", "samples.csv"))
    assert cli("pvalues", "abundance", tree, counts, samples, "--out", tmp_path / "p.tsv")[0] == 0
    expected = pd.read_csv(EXAMPLES / name / "pvalues.tsv", sep="\t", index_col=0)["p"]
    with pytest.warns(InputWarning) as caught:
        direct = api.abundance_test(
            api.read_counts(counts), api.read_samples(samples), api.read_dag(tree)
        )
    assert any("sparse" in str(w.message) and "wfbh.clades" in str(w.message) for w in caught)
    for p in (direct, wfbh.read_pvalues(tmp_path / "p.tsv")):
        assert len(p) == len(expected)
        assert_allclose(p[expected.index], expected, rtol=1e-9)


def test_samples_are_matched_by_name_in_either_orientation(api):
    expected = stats.f_oneway([6, 5], [11, 13]).pvalue
    for counts in (COUNTS, COUNTS[["s3", "s1", "s4", "s2"]], COUNTS.T):
        assert api.abundance_test(counts, GROUPS, FORK)["r"] == pytest.approx(expected)


def test_nodes_without_variance(api):
    counts = pd.DataFrame([[0.1] * 4, [0.1, 0.1, 0.3, 0.3]], ["a", "b"], list(GROUPS))
    assert_allclose(api.abundance_test(counts, GROUPS, FORK), [0, np.nan, 0])


@pytest.mark.parametrize(
    ("counts", "groups", "message"),
    [
        (COUNTS.rename(columns={"s4": "s9"}), GROUPS, "counts: 's9'.*sample sheet: 's4'"),
        (COUNTS, dict.fromkeys(GROUPS, "x"), "two groups or more"),
        (COUNTS, GROUPS | {"s2": None}, "no group: 's2'"),
        (COUNTS, list(GROUPS.values()), "map sample names"),
        (COUNTS.replace(7, np.nan), GROUPS, "'a' is nan in the sample 's3'"),
        (COUNTS.to_numpy(), GROUPS, "DataFrame"),
    ],
)
def test_bad_designs(counts, groups, message):
    with pytest.raises(InputError, match=message):
        wfbh.abundance_test(counts, groups, FORK)


def test_the_global_test_approaches_the_exact_permutation_pvalue(api):
    values = np.random.default_rng(0).normal(size=(4, 8)) + np.repeat([0, 0.8], 4)

    def ratio(genes, first):
        parts = values[genes][:, list(first)], np.delete(values[genes], first, axis=1)
        residual = sum(part.var(axis=1).sum() * 4 for part in parts)
        return (values[genes].var(axis=1).sum() * 8 - residual) / residual

    def exact(genes):
        observed = ratio(genes, range(4)) * (1 - 1e-9)
        return np.mean([ratio(genes, first) >= observed for first in combinations(range(8), 4)])

    frame = pd.DataFrame(values, list("ghij"), list("12345678"))
    groups, items = {s: s > "4" for s in frame}, {"a": ["g", "h"], "b": ["h", "i", "j"]}
    p = quietly(api.global_test, frame, groups, FORK, items, permutations=40_000)
    assert_allclose(p, [exact([0, 1, 2, 3]), exact([0, 1]), exact([1, 2, 3])], atol=0.008)
    turned = frame.iloc[:, ::-1]
    assert p.equals(quietly(api.global_test, turned, groups, FORK, items, permutations=40_000))


def test_the_global_test_on_golub(reference_data, process_graph, human_annotations):
    folder, permutations = reference_data / "go", 9999
    data = wfbh.read_counts(folder / "golub_expression.csv.gz")
    groups = wfbh.read_samples(folder / "golub_samples.csv")
    p = quietly(wfbh_rs.global_test, data, groups, process_graph, human_annotations)
    expected = wfbh.read_pvalues(folder / "golub_term_pvalues.tsv")
    assert set(p.index) == set(expected.index)
    error = np.sqrt(expected * (1 - expected) * (1 / permutations + 1 / 200_000))
    assert ((p - expected).abs() <= 4.5 * error + 3 / permutations).all()


def test_overrepresentation_in_a_population(api):
    items = {"a": list("abcd"), "b": list("defghij"), "r": ["k"]}
    with pytest.warns(InputWarning, match="1 of the 4 study genes.*'j'"):
        p = api.overrepresentation(list("abdj"), FORK, items, population=list("abcdefgk"))
    assert_allclose(p, [1, stats.hypergeom.sf(2, 8, 4, 3), stats.hypergeom.sf(0, 8, 4, 3)])
    with pytest.raises(InputError, match="No study gene"):
        api.overrepresentation(["z"], FORK, items)


def test_overrepresentation_on_all_of_human_go(api, process_graph, human_annotations):
    genes = {term: set(human_annotations.get(term, ())) for term in process_graph.nodes}
    for parent, child in reversed(process_graph.edges):
        genes[parent] |= genes[child]
    population = genes["GO:0008150"]
    study = set(sorted(population)[::40]) | genes["GO:0007049"]
    p = quietly(api.overrepresentation, study, process_graph, human_annotations)
    assert set(p.index) == {term for term in genes if genes[term]}
    terms = p.index[::20]
    hits, sizes = zip(*((len(genes[t] & study), len(genes[t])) for t in terms), strict=True)
    expected = stats.hypergeom.sf(np.array(hits) - 1, len(population), sizes, len(study))
    assert_allclose(p[terms], expected, rtol=1e-9)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("s1\ts2\n007\t1234\t5\nNA\t0\t2\n", {}),
        ("# From biom\n#OTU ID\ts1\ts2\ttaxonomy\n007\t1234\t5\tk; p\nNA\t0\t2\tk; q\n", {}),
        ("id;s1;s2\n007;1.234,0;5\nNA;0;2,0\n", {}),
        ("id;s1;s2\n007;1.234;5\nNA;0;2\n", {"decimal": ","}),
    ],
)
def test_count_tables(write, text, options):
    expected = {"s1": {"007": 1234, "NA": 0}, "s2": {"007": 5, "NA": 2}}
    assert wfbh.read_counts(write(text), **options).to_dict() == expected


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("s1,x\ns2,x\ns3,y\ns4,y\n", {}),
        ("type,name\nx,s1\nx,s2\ny,s3\ny,s4\n", {}),
        ("sample,batch,site\ns1,1,x\ns2,2,x\ns3,1,y\ns4,2,y\n", {"group_column": "site"}),
        ("sample,group\ns1,x\ns2,X\ns3,y\ns4,y\n", {"similar_groups": "merge"}),
    ],
)
def test_sample_sheets(write, text, options):
    assert wfbh.read_samples(write(text), **options).to_dict() == GROUPS


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (wfbh.read_counts, "id;s1;s2\na;1.234;5\nb;0;2\n", "'1.234' may.*decimal="),
        (wfbh.read_counts, "id,s1,s2\na,1,2\nb,many,2\n", "line 3: in column 's1', 'many'"),
        (wfbh.read_counts, "id,s1,s2\na,1,2\nb,,2\n", "line 3: .*empty"),
        (wfbh.read_counts, "id,s1,s1\na,1,2\n", "more than one column is called 's1'"),
        (wfbh.read_counts, "id,s1,s2\na,1,2\na,1,2\n", "more than one row is called 'a'"),
        (wfbh.read_samples, "sample,a,b\ns1,1,x\ns2,2,x\ns3,1,y\n", "group_column="),
        (wfbh.read_samples, "sample,group\ns1,x\ns2,X\ns3,x\n", "similar_groups="),
        (wfbh.read_samples, "sample,group\ns1,x\ns1,y\ns2,x\n", "line 3: .*two groups"),
        (wfbh.read_samples, "sample,group\ns1,x\ns2,NA\ns3,x\n", "line 3: .*a name and a group"),
    ],
)
def test_refused_with_the_cause(write, read, text, message):
    with pytest.raises(InputError, match=message):
        read(write(text))
