"""The test against a yardstick: its definition, known answers, and bad input."""

import naive_amounts as naive
import numpy as np
import pandas as pd
import pytest

import wfbh
import wfbh_rs
from support import EXAMPLES, quietly

PLANTED = {"Prevotella": 4, "Bifidobacterium": 2, "Faecalibacterium": -2}
DESIGNS = [
    {"variable": "group"},
    {"variable": "third"},
    {"variable": "age"},
    {"variable": "group", "covariates": ["age", "tenth"]},
    {"variable": "group", "subject": "neighbours", "covariates": ["age"]},
    {"variable": "group", "subject": "pair"},
]


def find(data, api=wfbh_rs, **options):
    return api.clades(*data, **{"variable": "group"} | options)


def table(result):
    return result.to_frame().set_index("id")


def line(result, label):
    return next(text for text in result.summary().splitlines() if text.startswith(f"{label}: "))


@pytest.fixture
def shallow(bloom):
    """With zeros, rare features, and more columns."""
    rng, number = np.random.default_rng(1), np.arange(40)
    thinning = np.where(np.arange(60) % 5, 0.04, 0.001)[:, None]
    counts = rng.binomial(bloom.counts.to_numpy().astype(int), thinning)
    sheet = bloom.sheet.assign(
        third=[f"t{n // 14}" for n in number],
        tenth=[f"b{n % 10}" for n in number],
        age=number + rng.normal(0, 9, 40),
        neighbours=[f"n{n // 2:02}" for n in number],
        pair=[f"p{n % 20:02}" for n in number],
    )
    return bloom._replace(counts=pd.DataFrame(counts, *bloom.counts.axes), sheet=sheet)


@pytest.mark.parametrize(
    ("yardstick", "design"),
    [("stable", design) for design in DESIGNS]
    + [(x, DESIGNS[0]) for x in ("reads", "load", "ids")],
    ids=str,
)
def test_it_is_the_definition(shallow, yardstick, design):
    reads, model = shallow.counts.T, naive.Model(shallow.sheet, **design)
    sizes, options = reads.sum(axis=1), {"relative_to": yardstick}
    if yardstick == "stable":
        sizes = naive.stable_sizes(reads, model)
    elif yardstick == "load":
        sizes, options = sizes / shallow.sheet["cells_per_gram"], {"load": "cells_per_gram"}
    elif yardstick == "ids":
        spikes = ["ASV2", *(f"ASV{number}" for number in range(19, 28))]
        sizes, reads = reads[spikes].sum(axis=1), reads.drop(columns=spikes)
        options = {"relative_to": ["ASV2", "Blautia", "Coprococcus", "Dorea"]}
    groups = model.x.shape[1] + 1
    y = naive.scores(naive.hypotheses(reads, sizes, shallow.dag, groups), sizes)
    expected = naive.pvalues(y, sizes, model, most=900, seed=3)
    assert min(expected.values()) < 0.05 < 0.5 < max(expected.values())
    options |= {"permutations": 900, "seed": 3, **design}
    for api in (wfbh, wfbh_rs):
        assert quietly(api.clade_test, *shallow, **options).to_dict() == expected
    found = table(quietly(find, shallow, **options)).loc[y.columns]
    if groups == 2:
        confidence = 1 - 0.05 * max(1, found["discovery"].sum()) / len(found)
        folds = naive.folds(y, model, confidence)
        np.testing.assert_allclose(found[["log2_fold", "low", "high"]], folds, atol=1e-9)
    else:
        means = y.groupby(shallow.sheet["third"]).mean().T
        np.testing.assert_allclose(found[["score_t0", "score_t1", "score_t2"]], means, atol=1e-9)
        assert found["highest_in"].tolist() == means.idxmax(axis=1).tolist()


@pytest.mark.parametrize(
    "options",
    [{"relative_to": "stable"}, {"load": "cells_per_gram"}, {"relative_to": "Lachnospiraceae"}],
)
def test_the_example_gives_its_known_answer(bloom, bloom_taxonomy, api, options):
    found = table(find(bloom, api, taxonomy=bloom_taxonomy, rank="genus", **options))
    assert set(found.query("discovery").index) == set(PLANTED)
    for genus, fold in PLANTED.items():
        assert found.loc[genus, "low"] < fold < found.loc[genus, "high"] < fold + 1.5


def test_shares_fall_when_one_genus_blooms(bloom, bloom_taxonomy):
    result = find(bloom, taxonomy=bloom_taxonomy, rank="genus", relative_to="reads")
    assert (table(result).query("discovery")["log2_fold"] < 0).sum() > 15


def test_the_columns_of_taxa(bloom, bloom_taxonomy):
    options = {"taxonomy": bloom_taxonomy, "relative_to": "stable", "filter": "dag"}
    found = table(find(bloom, **options))
    row = found.loc["Prevotella"]
    assert (row["rank"], row["members"], row["tips"]) == ("genus", "ASV7, ASV8, ASV9", 3)
    assert row["lineage"].endswith("Bacteroidales; Prevotellaceae; Prevotella")
    assert set(found.query("not discovery")["members"]) == {""}
    shares = bloom.counts.loc["ASV7":"ASV9"].sum() / bloom.counts.sum()
    assert row["share_treated"] == pytest.approx(shares[20:].mean())


def test_equal_p_values_are_ordered_by_their_statistic(bloom):
    result = find(bloom, relative_to="stable")
    listed = [text.split()[0] for text in result.summary(99).splitlines() if text[:5] == "  ASV"]
    found = table(result).loc[listed]
    assert found["p"].nunique() == 1 < len(found)
    assert found["statistic"].is_monotonic_decreasing


def test_which_way_is_up(bloom):
    forwards = find(bloom, relative_to="stable")
    assert "up means higher in 'treated'" in line(forwards, "Fold change")
    reordered = bloom.sheet.astype({"group": pd.CategoricalDtype(["treated", "control"])})
    for result in (
        find(bloom, relative_to="stable", contrast=("control", "treated")),
        find(bloom._replace(sheet=reordered), relative_to="stable"),
    ):
        assert "up means higher in 'control'" in line(result, "Fold change")
        np.testing.assert_allclose(table(result)["low"], -table(forwards)["high"], atol=1e-9)


@pytest.mark.parametrize("relative_to", [None, "reads"])
def test_a_contrast_leaves_other_groups_out(small, relative_to):
    sheet = small.sheet[["site"]]
    options = {"variable": "site", "relative_to": relative_to}
    two = sheet[sheet["site"] != "b"]
    expected = find(small._replace(counts=small.counts[two.index], sheet=two), **options)
    result = find(small._replace(sheet=sheet), contrast=("c", "a"), **options)
    assert result.to_frame().equals(expected.to_frame())
    assert line(result, "Contrast").startswith("Contrast: 'c' against 'a'")


@pytest.mark.parametrize("relative_to", [None, "reads"])
def test_a_rank_is_the_test_of_the_summed_table(bloom, bloom_taxonomy, relative_to):
    taxonomy = bloom_taxonomy.copy()
    taxonomy["ASV1"] = taxonomy["ASV1"][:4]
    families = bloom.counts.groupby(
        taxonomy.map(lambda taxa: taxa[-2] if len(taxa) > 4 else "")
    ).sum()
    options = {
        "variable": "group",
        "relative_to": relative_to,
        "rarefy": False,
        "permutations": 999,
    }
    expected = quietly(wfbh_rs.clade_test, families, bloom.sheet, **options).drop("")
    result = quietly(find, bloom, taxonomy=taxonomy, rank="Family", **options)
    assert table(result)["p"].to_dict() == expected.to_dict()
    assert "1 feature (" in line(result, "Rank")


def test_ranks_are_found_in_any_form_of_taxonomy(bloom, bloom_taxonomy):
    options = {"variable": "group", "relative_to": "reads", "rank": "genus", "permutations": 99}
    expected = wfbh_rs.clade_test(*bloom, taxonomy=bloom_taxonomy, **options).sort_index()
    assert len(expected) == 20
    graph = wfbh_rs.read_dag(EXAMPLES / "bloom/taxonomy.tsv")
    assert wfbh_rs.clade_test(*bloom[:2], graph, **options).sort_index().equals(expected)
    plain = bloom_taxonomy.map(lambda taxa: tuple(map(str, taxa)))
    columns = pd.DataFrame(plain.tolist(), plain.index).iloc[:, [0, 4, 5]]
    columns.columns = ["Kingdom", "Family", "Genus"]
    assert wfbh_rs.clade_test(*bloom, taxonomy=columns, **options).sort_index().equals(expected)
    with pytest.warns(wfbh.InputWarning, match="by its usual place.*'Bifidobacterium'"):
        assert wfbh_rs.clade_test(*bloom, taxonomy=plain, **options).sort_index().equals(expected)


def test_namesakes_stay_apart(small):
    taxonomy = {tip: f"f__{tip[:2]}; g__Same" for tip in small.counts.index}
    result = quietly(find, small, variable="site", taxonomy=taxonomy, rank="genus")
    assert result.nodes == tuple(f"f__g{genus}; g__Same" for genus in range(3))


@pytest.mark.parametrize("relative_to", [None, "reads"])
def test_min_prevalence(small, relative_to):
    options = {"variable": "site", "relative_to": relative_to, "min_prevalence": 0.7}
    result = quietly(find, small._replace(dag=None), **options)
    is_common = (small.counts > 0).mean(axis=1) >= 0.7
    assert set(result.nodes) == set(small.counts.index[is_common]) < set(small.counts.index)


def test_permutations_double_only_while_they_are_needed(bloom):
    def used(**options):
        return find(bloom, relative_to="stable", **options).settings.to_dict()["permutations"]

    assert used() == 20_000
    assert used(q=0.001) == 80_000
    assert used(permutations=777) == 777


def test_spike_ins_need_not_be_in_the_tree(bloom):
    expected = table(find(bloom._replace(dag=None), relative_to="ASV8"))["log2_fold"]
    tree = bloom.dag.restrict(node for node in bloom.dag.nodes if node != "ASV8")
    found = table(quietly(find, bloom._replace(dag=tree), relative_to="ASV8"))["log2_fold"]
    np.testing.assert_allclose(found[expected.index], expected)


@pytest.mark.parametrize("load", [np.nan, 0, -1])
def test_a_sample_without_a_load_is_left_out(bloom, load):
    rest = bloom._replace(counts=bloom.counts.drop(columns="S03"), sheet=bloom.sheet.drop("S03"))
    bloom.sheet.loc["S03", "cells_per_gram"] = load
    with pytest.warns(wfbh.InputWarning, match="no positive load.*1 sample .'S03'") as caught:
        p = wfbh_rs.clade_test(*bloom, load="cells_per_gram")
    assert len(caught) == 1
    assert p.equals(wfbh_rs.clade_test(*rest, load="cells_per_gram"))


def test_what_else_is_warned_of(bloom):
    with pytest.warns(wfbh.ProminentWarning, match="as logarithms do"):
        find(bloom._replace(sheet=bloom.sheet.assign(log=np.linspace(10, 11, 40))), load="log")
    with pytest.warns(wfbh.ProminentWarning, match="depth cannot be allowed for"):
        result = find(
            bloom._replace(counts=bloom.counts / bloom.counts.sum()), relative_to="stable"
        )
    assert {"ASV7", "ASV33", "ASV47"} < set(result.discoveries)
    bloom.counts.loc["ASV8", "S05"] = 0
    with pytest.warns(wfbh.InputWarning, match="no read of 'ASV8': 1 sample .'S05'"):
        find(bloom, relative_to="ASV8")
    bloom.counts.loc["ASV8", "S05"] = 3
    with pytest.warns(wfbh.InputWarning, match="Under 10 reads of the yardstick in 1 sample"):
        find(bloom, relative_to="ASV8")
    bloom.counts["S05"] //= 30
    with pytest.warns(wfbh.InputWarning, match="under a tenth of the median total.*'S05'"):
        find(bloom, relative_to="reads")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"relative_to": "stabel"}, "names 'stabel', which is no feature.*'stable', 'reads'"),
        ({"relative_to": ["ASV1", "x"]}, "names 'x', which is no feature"),
        ({"relative_to": []}, "got none"),
        ({"relative_to": "Node1"}, "holds every feature"),
        ({"relative_to": "reads", "load": "cells_per_gram"}, "two yardsticks"),
        ({"relative_to": "reads", "rarefy": 100}, "Leave out rarefy="),
        ({"load": "cells"}, "no column 'cells', which load= names"),
        ({"load": "group"}, "needs a column of numbers.*holds 'control'"),
        ({"load": "none"}, "No sample has a positive load"),
        ({"contrast": ("treated", "placebo")}, "no group 'placebo'.*It has 'control', 'treated'"),
        ({"contrast": "treated"}, "takes two different groups"),
        ({"rank": "genus"}, "needs a taxonomy.*taxonomy="),
        ({"rank": "tribe", "taxonomy": {"ASV1": "f__A; g__B"}}, "no rank 'tribe'.*'family'"),
        ({"min_prevalence": 2}, "min_prevalence must be a number from 0 to 1"),
    ],
)
def test_clear_errors(bloom, options, message):
    with pytest.raises(wfbh.InputError, match=message):
        quietly(find, bloom._replace(sheet=bloom.sheet.assign(none=0)), **options)


def test_groups_that_share_too_few_taxa_have_no_stable_reference(small):
    with pytest.raises(wfbh.InputError, match=r'share too few taxa.*relative_to="reads"'):
        quietly(find, small, variable="site", relative_to="stable")
    assert quietly(find, small, variable="site", relative_to="reads").discoveries


def test_the_methods_describe_the_test_that_ran(bloom):
    def page(**options):
        return wfbh_rs.render(find(bloom, **options), "html", max_nodes=3).decode()

    amounts, ranks = page(load="cells_per_gram", contrast=("treated", "control")), page()
    for words in ("the total reads over the load", "HC3 intervals", "groups treated and control"):
        assert words in amounts
        assert words not in ranks
    assert "Kruskal" in ranks
    assert "Kruskal" not in amounts


def test_the_command_takes_every_option(cli, bloom, bloom_taxonomy):
    files = [EXAMPLES / "bloom" / name for name in ("tree.nwk", "counts.tsv", "samples.tsv")]
    flags = "--variable group --contrast control,treated --rank genus --min-prevalence 0.5 --out -"
    flags = [*flags.split(), "--taxonomy", EXAMPLES / "bloom/taxonomy.tsv"]
    shared = {"contrast": ("control", "treated"), "rank": "genus", "min_prevalence": 0.5}
    for given, options in (
        ("--relative-to stable", {"relative_to": "stable"}),
        ("--relative-to Dorea,ASV1 --relative-to ASV2", {"relative_to": ["Dorea", "ASV1", "ASV2"]}),
        ("--load cells_per_gram", {"load": "cells_per_gram"}),
    ):
        done = cli("clades", *files, *flags, *given.split())
        result = find(bloom, taxonomy=bloom_taxonomy, **shared, **options)
        assert (done.status, done.out) == (0, wfbh_rs.render(result, "tsv").decode())


def test_a_shift_in_over_a_third_of_the_taxa_is_trimmed_from_the_reference():
    rng, groups = np.random.default_rng(0), np.repeat([0, 1], 40)
    is_changed = np.arange(200) < 76
    amounts = np.exp(rng.normal(0, 2, (200, 80)) + np.log(6) * np.outer(is_changed, groups))
    sheet = pd.DataFrame({"group": groups.astype(str)}, [f"s{number:02}" for number in range(80)])
    counts = pd.DataFrame(rng.multinomial(20_000, (amounts / amounts.sum(axis=0)).T), sheet.index).T
    result = wfbh_rs.clades(counts, sheet, relative_to="stable")
    assert "the most typical 101 of 200" in line(result, "Yardstick")
    assert "about a third of them or more shift one way" in result.guarantee.reason

    found = table(result).loc[range(200)]
    scores = naive.scores(counts.T, naive.stable_sizes(counts.T, naive.Model(sheet, "group")))
    np.testing.assert_allclose(found["log2_fold"], scores.groupby(groups).mean().diff().iloc[1])
    assert found["discovery"][is_changed].mean() > 0.8
    assert found["discovery"][~is_changed].sum() <= 0.1 * found["discovery"].sum()
