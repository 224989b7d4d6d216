"""The `wfbh` command."""

import csv
import io
import json
import os
import signal
import subprocess

import networkx as nx
import pandas as pd
import pytest

import wfbh_rs as wfbh
from support import COMMAND, EXAMPLES, example, example_files

CHLAMYDIAE = (*example_files("chlamydiae"), "-q", 0.2)
CELL_CYCLE = example_files("cell_cycle")


def rows(text):
    return list(csv.DictReader(io.StringIO(text), delimiter="\t"))


def discoveries(finished):
    assert finished.status == 0, finished.err
    return [row["id"] for row in rows(finished.out) if row["discovery"] == "true"]


def test_the_summary(cli):
    finished = cli("run", *CELL_CYCLE)
    assert (finished.status, finished.err) == (0, "")
    for words in (
        "101 discoveries",
        "column 'p'",
        "346 nodes",
        "Guarantee: simulated",
        "cell cycle",
    ):
        assert words in finished.out
    assert "use --weights none, or --dependence independent" in finished.out


def test_a_warning_goes_to_standard_error_once(cli):
    finished = cli("run", *example_files("actinobacteria"))
    assert "133 discoveries" in finished.out
    assert finished.err.count("Warning: NA is counted as p = 1 for 5 values") == 1


@pytest.mark.parametrize(("flags", "count"), [((), "5,938"), (("--weights", "balanced"), "6,552")])
def test_all_of_go(cli, reference_data, flags, count):
    files = (reference_data / "go" / name for name in ("go-basic.obo.gz", "golub_term_pvalues.tsv"))
    assert f"{count} discoveries among 10,484" in cli("run", *files, *flags).out


@pytest.mark.parametrize(
    ("flags", "procedure", "options"),
    [
        (
            "--filter outer --reshape by",
            "weighted_focused_bh",
            {"filter": "outer", "reshape": "by"},
        ),
        (
            "--small-group 2 --depths all",
            "weighted_focused_bh",
            {"small_group": 2, "depths": "all"},
        ),
        ("--depths 2,3 --lam 0.7", "weighted_focused_bh", {"depths": [2, 3], "lam": 0.7}),
        ("--dependence arbitrary", "weighted_focused_bh", {"dependence": "arbitrary"}),
        ("--weights none --smoothing ruger:3", "focused_bh", {"smoothing": "ruger:3"}),
        ("--method fbh --screen 0.001", "focused_bh", {"filter": wfbh.Screen(0.001)}),
        ("--method dagger --unlisted one", "dagger", {"unlisted": "one"}),
    ],
)
def test_flags_are_the_apis_options(cli, flags, procedure, options):
    expected = getattr(wfbh, procedure)(*example("cell_cycle"), **options).discoveries
    assert discoveries(cli("run", *CELL_CYCLE, *flags.split(), "--out", "-")) == expected


@pytest.mark.parametrize(
    ("flag", "table", "expected"),
    [
        ("--screen", "b\nc\n", ["b"]),
        ("--clump", "id,locus\nr,1\na,1\nb,1\n", ["r"]),
        ("--weights", "id,weight\nr,1\na,1\nb,1\nc,0.1\n", ["r", "c"]),
        ("--groups", "id,group\nr,x\na,x\nb,x\nc,x\n", ["r", "a", "b", "c"]),
        ("--reshape", "rank,probability\n1,1\n2,0\n3,0\n4,0\n", ["r", "b"]),
    ],
)
def test_options_from_files(cli, write, flag, table, expected):
    files = write("(a,b,c)r;", "t.nwk"), write("r,0.001\na,0.02\nb,0.012\nc,0.07\n", "p.csv")
    assert discoveries(cli("run", *files, flag, write(table), "--out", "-")) == expected


def test_item_pvalues(cli, write):
    files = write("(a,b)r;", "t.nwk"), write("gene,p\ng,0.001\nh,0.9\n", "p.csv")
    items = write("term,gene\na,g\nb,h\n")
    assert discoveries(cli("run", *files, "--items", items, "--out", "-")) == ["r", "a"]


def test_a_cut_table_warns_until_the_advice_is_taken(cli, write):
    tree = write(f"({','.join(f't{k}' for k in range(99))})r;", "t.nwk")
    p = write("".join(f"t{k},0.001\n" for k in range(60)))
    assert "CUT" in cli("run", tree, p).err
    assert cli("run", tree, p, "--unlisted", "one").err == ""


@pytest.mark.parametrize("suffix", ["tsv", "csv", "xlsx", "json", "graphml"])
def test_every_format_holds_the_table(cli, tmp_path, suffix):
    out = tmp_path / f"out.{suffix}"
    result = wfbh.weighted_focused_bh(*example("cell_cycle"), filter="outer")
    assert cli("run", *CELL_CYCLE, "--filter", "outer", "--out", out).status == 0
    read = {
        "tsv": lambda: pd.read_csv(out, sep="\t"),
        "csv": lambda: pd.read_csv(out),
        "xlsx": lambda: pd.read_excel(out),
        "json": lambda: pd.DataFrame(json.loads(out.read_text())["rows"]),
        "graphml": lambda: pd.DataFrame(nx.read_graphml(out).nodes.values()),
    }
    expected, table = result.to_frame(), read[suffix]().rename(columns={"node_id": "id"})
    pd.testing.assert_frame_equal(
        table[list(expected)].fillna(""), expected.fillna(""), check_dtype=False
    )
    if suffix == "graphml":
        assert set(wfbh.read_dag(out).edges) == set(result.dag.edges)
    elif suffix != "json":
        assert wfbh.read_pvalues(out).tolist() == pytest.approx(result.p, rel=1e-15)


def test_json_holds_the_settings_and_no_nan(cli, tmp_path):
    cli("run", *CHLAMYDIAE, "--method", "dagger", "--out", tmp_path / "out.json")
    document = json.loads((tmp_path / "out.json").read_text(), parse_constant=pytest.fail)
    assert (document["threshold"], document["settings"]["q"]) == (None, 0.2)
    assert (document["wfbh"], document["guarantee"]["status"]) == (wfbh.__version__, "proven")


def test_compare(cli):
    counts = {
        row["method"]: row["discoveries"]
        for row in rows(cli("compare", *CHLAMYDIAE, "--out", "-").out)
    }
    assert counts.items() >= {"dagger": "18", "wfbh": "23", "yekutieli": "20", "bh": "29"}.items()


def test_inspect_says_which_depths_get_weights(cli, write):
    # Two roots, each with three children, one of them shared; and a lone grandchild.
    graph = write("parent,child\nr,a\nr,b\nr,c\ns,c\ns,d\ns,e\na,x\n")
    lines = cli("inspect", graph, "--lam", 0.75).out.splitlines()
    assert "8 nodes, 7 edges, 2 roots, 5 leaves, 3 depths, 1 node with several parents" in lines[0]
    assert [" ".join(line.split()) for line in lines[3:6]] == [
        "1 2 1 2 2 no no: all would be above 1",
        "2 5 2 3 1.6 yes no: all would be above 1",
        "3 1 1 1 1 yes yes, but fixed: the groups are small",
    ]


def test_simulate_on_a_users_graph(cli):
    flags = "--nonnull 0.1,0.5 --rho 0.2 --methods balanced,dagger -n 50 --seed 3 --out -"
    table = pd.read_csv(io.StringIO(cli("simulate", CELL_CYCLE[0], *flags.split()).out), sep="\t")
    settings = {"nonnull": [0.1, 0.5], "rho": 0.2, "replicates": 50, "seed": 3}
    expected = wfbh.simulate(example("cell_cycle")[1], methods=["balanced", "dagger"], **settings)
    pd.testing.assert_frame_equal(table, expected)


def test_overrepresentation_is_pointed_to_the_outer_filter(cli, tmp_path):
    files = (EXAMPLES / "gene_sets" / name for name in ("changed_genes.txt", "annotations.tsv"))
    made = cli("pvalues", "overrepresentation", CELL_CYCLE[0], *files, "--out", tmp_path / "p.csv")
    assert "--filter outer --dependence arbitrary" in made.out
    assert "root 'GO:0007049' has p = 1" in cli("run", CELL_CYCLE[0], tmp_path / "p.csv").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("run", "absent.nwk", CHLAMYDIAE[1]), "absent.nwk: cannot be read"),
        (("run", CELL_CYCLE[0], CHLAMYDIAE[1]), "are not in the graph"),
        (("run", *CELL_CYCLE[::-1]), "table of p-values, not a graph"),
        (("run", *CELL_CYCLE, "-q", 5), "q must be"),
        (("run", *CELL_CYCLE, "--weights", "equal"), "'dag', 'balanced'"),
        (("run", *CELL_CYCLE, "--method", "dagger", "--lam", 0.5), "takes no --lam"),
        (("run", *CELL_CYCLE, "--filter", "dag", "--screen", 0.1), "only one of"),
        (("run", *CELL_CYCLE, "--out", "out.doc"), "must end in"),
        (("run", *CELL_CYCLE, "--out", "absent/out.tsv"), "folder does not exist"),
        (("simulate", "wide_tree", "--nonnull", "1.5"), "nonnull must be"),
        (("simulate", "wide_tree", "--rho", "high"), "--rho takes numbers"),
        (("simulate", "tall_tree"), "'wide_tree'"),
        (("run", *CHLAMYDIAE, "-q", "abc"), "'-q'"),
        (("run", *CHLAMYDIAE, "--metod", "bh"), "--method"),
        (("run", CHLAMYDIAE[0]), "PVALUES"),
        (("pvalues", "globl"), "`wfbh pvalues --help`"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(cli, arguments, message):
    finished = cli(*arguments)
    assert (finished.status, finished.out, finished.err.count("\n")) == (2, "", 1)
    assert message in finished.err


def test_one_run_writes_several_tables(cli, tmp_path):
    text, document = tmp_path / "a.tsv", tmp_path / "a.json"
    assert cli("run", *CHLAMYDIAE, "--out", text, "--out", document).status == 0
    assert len(rows(text.read_text())) == len(json.loads(document.read_text())["rows"]) == 41


def test_an_input_is_never_overwritten(cli, write):
    p = write(CHLAMYDIAE[1].read_text(), "p.tsv")
    assert "is an input" in cli("run", CHLAMYDIAE[0], p, "--out", p).err
    assert p.read_text() == CHLAMYDIAE[1].read_text()


@pytest.mark.parametrize(
    "failure",
    [
        pytest.param(lambda: signal.raise_signal(signal.SIGTERM), id="terminated"),
        pytest.param(lambda: signal.default_int_handler(signal.SIGINT, None), id="ctrl-c"),
        pytest.param(lambda: os.close(-1), id="disk error"),
    ],
)
def test_a_run_that_fails_while_writing_changes_no_file(cli, write, monkeypatch, failure):
    out, writes = write("earlier", "out.tsv"), iter([lambda: None, failure])
    monkeypatch.setattr(os, "fsync", lambda _: next(writes)())
    finished = cli("run", *CHLAMYDIAE, "--out", out, "--plot", out.with_name("new.svg"))
    assert finished.status != 0
    assert (list(out.parent.iterdir()), out.read_text()) == ([out], "earlier")


def test_the_installed_command_in_an_ascii_locale(write):
    files = write("(Größe,b)r;", "t.nwk"), write("r,0.001\nGröße,0.001\nb,1\n", "p.csv")
    environment = os.environ | {"LC_ALL": "C", "PYTHONIOENCODING": "ascii"}
    command = [COMMAND, "run", *files, "--out", "-"]
    finished = subprocess.run(
        command, capture_output=True, env=environment, check=True, timeout=300
    )
    assert [row["id"] for row in rows(finished.stdout.decode())] == ["r", "Größe", "b"]
