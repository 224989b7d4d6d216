"""What the rivals say of themselves, in Python, on the command line and in files."""

import pickle
import re
from functools import partial

import numpy as np
import pytest
from matplotlib.figure import Figure

import wfbh
import wfbh_rs
from support import example, example_files

FWER = ["meijer_goeman", "structured_holm", "meinshausen", "inheritance", "focus_level", "hommel"]
RIVALS = [*FWER, "lynch_guo", "tree_bh", "star"]
FORK = wfbh.Dag.from_edges([("root", "a"), ("root", "b")])
ONE_WAY, TWO_WAY = "only true nulls below", "has a false child"


def everything_said(cli, tmp_path, *flags):
    out, report = tmp_path / "out.json", tmp_path / "report.html"
    finished = cli("run", *example_files("chlamydiae"), *flags, "--out", out, "--report", report)
    assert finished.status == 0
    page = re.sub(r"(?s)<(script|style)\b.*?</\1>|<[^>]*>", " ", report.read_text())
    return "\n".join([finished.out, out.read_text(), page])


@pytest.mark.parametrize("method", FWER)
def test_an_fwer_is_never_called_an_fdr(cli, tmp_path, method):
    said = everything_said(cli, tmp_path, "--method", method, "--alpha", 0.04)
    assert all(words in said for words in ("alpha = 0.04", "The FWER is", "family-wise error rate"))
    assert re.findall(r"FDR|FDP|false discovery rate|\bq\b", said) == []


@pytest.mark.parametrize("dependence", ["independent", "positive"])
def test_a_selective_fdr_is_always_called_so(cli, tmp_path, dependence):
    said = everything_said(cli, tmp_path, "--method", "tree_bh", "--dependence", dependence)
    assert "selective FDR" in said
    assert re.findall(r"(?<!selective )(?:FDR|false discovery rate)", said) == []


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("meijer_goeman --parents any", "56 discoveries"),
        ("star --pstar 0.05", "92 discoveries"),
        ("focus_level", "Focus: the leaves"),
        ("hommel", "GO:0000278 (mitotic cell cycle): at least 27 of 52"),
        ("hommel -q 0.1", "with --alpha, not -q"),
        ("star --alpha 0.1", "with -q, not --alpha"),
        ("hommel --shaffer", "takes no --shaffer"),
        ("meijer_goeman --parents some", "parents must be one of 'all', 'any'"),
        ("star --pstar 1", "pstar must be a number above 0 and below 1"),
        ("inheritance --shaffer", "'GO:0000022' has several parents"),
    ],
)
def test_flags(cli, flags, said):
    finished = cli("run", *example_files("cell_cycle"), "--method", *flags.split())
    assert said in " ".join((finished.out + finished.err).split())


def test_the_shaffer_flag(cli):
    run = partial(cli, "run", *example_files("chlamydiae"), "--method=inheritance", "--alpha=0.2")
    assert ("5 discoveries" in run().out, "7 discoveries" in run("--shaffer").out) == (True, True)


@pytest.mark.parametrize(
    ("name", "options", "status", "said", "unsaid"),
    [
        ("meijer_goeman", {}, "proven", "whatever their dependence", ONE_WAY),
        ("meijer_goeman", {"parents": "any"}, "proven", ONE_WAY, TWO_WAY),
        ("structured_holm", {}, "proven", ONE_WAY, TWO_WAY),
        ("focus_level", {"dependence": "arbitrary"}, "proven", ONE_WAY, TWO_WAY),
        ("inheritance", {}, "proven", "FWER", ONE_WAY),
        ("inheritance", {"shaffer": True}, "proven", TWO_WAY, "independent"),
        ("meinshausen", {"smoothing": "simes"}, "proven", ONE_WAY, "whatever"),
        ("meinshausen", {"smoothing": "bonferroni"}, "proven", "whatever", "independent"),
        ("meinshausen", {"smoothing": "fisher"}, "none", 'smoothing="simes"', "reshape"),
        (
            "meinshausen",
            {"smoothing": "simes", "dependence": "arbitrary"},
            "none",
            'smoothing="bonferroni"',
            "reshape",
        ),
        ("hommel", {}, "proven", "positively dependent", ONE_WAY),
        ("hommel", {"smoothing": "simes"}, "proven", ONE_WAY, "whatever"),
        ("hommel", {"dependence": "across_depths"}, "none", "structured_holm", "reshape"),
        ("lynch_guo", {}, "proven", "positively dependent", ONE_WAY),
        ("lynch_guo", {"dependence": "across_depths"}, "proven", "whatever", ONE_WAY),
        ("tree_bh", {}, "none", 'dependence="independent"', "at or below"),
        ("tree_bh", {"dependence": "independent"}, "proven", TWO_WAY, "The FDR"),
        ("star", {}, "none", 'dependence="independent"', "at or below"),
        ("star", {"dependence": "independent"}, "proven", "density", ONE_WAY),
        ("star", {"dependence": "independent", "smoothing": "simes"}, "none", "Smoothing", "use"),
    ],
)
def test_guarantees(name, options, status, said, unsaid):
    guarantee = getattr(wfbh, name)([0.01, 0.02, 0.3], FORK, **options).guarantee
    assert guarantee.status == status
    assert said in guarantee.reason
    assert unsaid not in guarantee.reason


@pytest.mark.parametrize("name", RIVALS)
@pytest.mark.parametrize("dependence", ["independent", "positive", "across_depths", "arbitrary"])
def test_the_advice_on_a_combination_earns_a_proof(name, dependence):
    run = partial(getattr(wfbh, name), [0.01, 0.02, 0.3], FORK, dependence=dependence)
    for smoothing in ("simes", "fisher", "harmonic"):
        guarantee = run(smoothing=smoothing).guarantee
        for option, value in re.findall(r'(\w+)="(\w+)"', guarantee.reason):
            assert run(**{"smoothing": smoothing, option: value}).guarantee.status == "proven"


def test_items_that_leaves_share_void_tree_bh_and_any_items_void_star():
    p, options = {"g": 0.01, "h": 0.2}, {"dependence": "independent"}
    apart, shared = {"root": ["g"], "a": ["g"], "b": ["h"]}, {"a": ["g"], "b": ["g", "h"]}
    assert wfbh.tree_bh(p, FORK, items=apart, **options).guarantee.status == "proven"
    assert "an item in common" in wfbh.tree_bh(p, FORK, items=shared, **options).guarantee.reason
    assert wfbh.star(p, FORK, items=apart, **options).guarantee.status == "none"


def test_stars_cautions():
    summary = wfbh.star(*example("actinobacteria")).summary()
    assert "at least 39 nodes" in summary
    assert "1,408 of these 2,820 have p > 0.05" in summary
    assert "5 discoveries have such a value" in summary


@pytest.mark.parametrize(("size", "found"), [(38, 0), (39, 39)])
def test_star_finds_nothing_or_39(api, size, found):
    assert len(api.star(np.zeros(size), api.Dag.from_edges([], range(size))).discoveries) == found


def test_true_discoveries_takes_any_ids(api):
    p = {"root": 0.001, "a": 0.002}
    result = pickle.loads(pickle.dumps(api.hommel(p, FORK)))
    assert result.true_discoveries(iter(["a", "a", "b"])) == 1
    assert result.true_discoveries([]) == 0
    with pytest.warns(wfbh.InputWarning, match="1 unknown"):
        assert result.true_discoveries(["root", "a", "c"]) == 2
    for ids, said in (("root", "even for one node"), (result.rejected, "not a mask")):
        with pytest.raises(wfbh.InputError, match=said):
            result.true_discoveries(ids)
    with pytest.raises(wfbh.InputError, match="one experiment"):
        api.hommel(np.full((2, 3), 0.01), FORK).true_discoveries(["a"])


def test_the_report_has_the_bound_of_every_root(tmp_path):
    dag = wfbh.Dag.from_edges([(f"r{i}", f"c{i}") for i in range(15)])
    result = wfbh.hommel({key: 1e-9 if key != "c3" else 0.9 for key in dag.nodes}, dag)
    assert "r0: at least 2 of 2" in result.summary()
    assert "3 more in the table's column true_discoveries" in result.summary()
    assert result.to_frame().set_index("id").loc["r3", "true_discoveries"] == 1
    result.save(tmp_path / "report.html")
    assert 'data-column="true_discoveries"' in (tmp_path / "report.html").read_text()


def test_simulate_counts_the_replicates_with_a_false_discovery(api):
    methods = {
        "none": lambda p, dag: p < 0,
        "every": lambda p, dag: p >= 0,
        "engine": "hommel",
        "python": lambda p, dag: wfbh.hommel(p, alpha=0.3),
    }
    table = api.simulate(FORK, methods=methods, q=0.3, nonnull=0.5, replicates=200)
    none, every, engine, python = table["fwer"]
    assert (none, every) == (0, 1)
    assert 0.1 < engine == python < 0.4
    assert table["fwer_se"][2] == pytest.approx((engine * (1 - engine) / 199) ** 0.5)


def test_plots_name_the_error_rate():
    p, dag = example("chlamydiae")
    draw = partial(wfbh_rs.plot_discoveries, p, dag, q=[0.1, 0.2])
    assert draw(Figure().add_subplot(), methods=FWER).get_xlabel() == "Target FWER alpha"
    ax = draw(Figure().add_subplot(), methods="all")
    assert "FDR" not in ax.get_xlabel()
    assert {"hommel (FWER)", "tree_bh (selective FDR)"} < {line.get_label() for line in ax.lines}
    table = wfbh_rs.simulate(FORK, methods="hommel", replicates=20)
    ax = wfbh.plot_simulation(table, Figure().add_subplot(), y="fwer")
    assert (ax.get_ylabel(), ax.lines[-1].get_label()) == ("FWER", "alpha = 0.05")


def test_compare_names_the_level(cli):
    run = partial(cli, "compare", *example_files("chlamydiae"), "--methods")
    assert run("hommel,inheritance", "--alpha", 0.2).out.startswith("alpha = 0.2, ")
    assert run("all").out.startswith("q = alpha = 0.05, ")


@pytest.mark.parametrize("name", RIVALS)
@pytest.mark.parametrize("shape", ["chain", "comb", "star", "bushy", "dag"])
def test_the_engines_agree_on_large_graphs(name, shape):
    """Past the sizes at which sorting changes its method, and too deep to recurse over."""
    rng, children = np.random.default_rng(0), np.arange(1, 1200)
    parents = {"chain": children - 1, "comb": (children - 1) // 2 * 2, "star": 0 * children}
    edges = np.stack([parents.get(shape, rng.integers(children)), children], axis=1)
    options = {"inheritance": {"shaffer": True}, "star": {"q": 0.3}}.get(name, {})
    if shape == "dag" and wfbh.methods()[name].graphs != "forest":
        edges = np.concatenate([edges, np.stack([rng.integers(children), children], axis=1)])
    dag = wfbh_rs.Dag.from_edges(edges, range(1200))
    p = np.where(rng.random(1200) < 0.97, 10 ** -rng.uniform(4, 9, 1200), rng.random(1200))
    p[:20] = 1e-9
    plain, fast = (getattr(api, name)(p, dag, **options) for api in (wfbh, wfbh_rs))
    assert plain.discoveries == fast.discoveries != []
    np.testing.assert_allclose(plain.adjusted, fast.adjusted, rtol=1e-11)


def test_the_engines_agree_where_many_parents_share_their_children():
    rng = np.random.default_rng(0)
    edges = [(root, leaf) for root in range(100) for leaf in range(100, 110) if rng.random() < 0.7]
    dag, p = wfbh_rs.Dag.from_edges(edges, range(110)), rng.random(110) / 500
    plain, fast = (api.meijer_goeman(p, dag) for api in (wfbh, wfbh_rs))
    assert plain.discoveries == fast.discoveries != []
    np.testing.assert_allclose(plain.adjusted, fast.adjusted, rtol=1e-11)
