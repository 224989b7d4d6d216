"""Each flag of `wfbh simulate` gives the table of its option in Python."""

import pytest

import wfbh_rs as wfbh

FILES = {
    "tree.nwk": "((v,w)a,(x,y)b)r;",
    "sets.gmt": "v\t\tg1\tg2\nw\t\tg2\nx\t\tg3\n",
    "loadings.csv": "id,f,g\nr,0.5,0\na,-0.5,0.1\nb,0,0.9\nv,0.2,0\nw,0.3,0\nx,0,-0.4\ny,0,0\n",
    "truth.txt": "a\nx\n",
    "means.tsv": "id\tmu\nr\t4\na\t3\nb\t0\nv\t1\nw\t2.5\nx\t-1\n",
}
MEANS = {"r": 4, "a": 3, "b": 0, "v": 1, "w": 2.5, "x": -1}
LOADINGS = {"r": [0.5, 0], "a": [-0.5, 0.1], "b": [0, 0.9], "v": [0.2, 0], "w": [0.3, 0]}
LOADINGS |= {"x": [0, -0.4], "y": [0, 0]}


@pytest.fixture(autouse=True)
def dag(write, tmp_path, monkeypatch):
    for name, content in FILES.items():
        write(content, name)
    monkeypatch.chdir(tmp_path)
    return wfbh.read_dag("tree.nwk")


def assert_same(cli, dag, flags, **options):
    finished = cli("simulate", "tree.nwk", *flags.split(), "--out", "-")
    assert finished.status == 0, finished.err
    assert finished.out == wfbh.render(wfbh.simulate(dag, **options), "tsv").decode()
    return finished.err


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--df 8 --sides 2 --nonnull 0.5", {"df": 8, "sides": 2, "nonnull": 0.5}),
        ("--truth clustered --nonnull 0.5", {"truth": "clustered", "nonnull": 0.5}),
        ("--truth truth.txt --mu means.tsv", {"truth": ["a", "x"], "mu": MEANS}),
        ("-q 0.1,0.2 --mu -1,3 --gamma 0.5", {"q": [0.1, 0.2], "mu": [-1, 3], "gamma": 0.5}),
        ("--baseline fbh --precision 0.02", {"baseline": "fbh", "precision": 0.02}),
        ("--keep replicates -n 5", {"keep": "replicates", "replicates": 5}),
    ],
)
def test_flags(cli, dag, flags, options):
    assert_same(cli, dag, flags, **options)


def test_items(cli, dag):
    items = {"v": ["g1", "g2"], "w": ["g2"], "x": ["g3"]}
    said = assert_same(cli, dag, "--noise sums --items sets.gmt", noise="sums", items=items)
    assert "6 nodes with an item are tested" in said


def test_factors(cli, dag):
    noise = wfbh.Factors([LOADINGS[node] for node in dag.nodes])
    assert_same(cli, dag, "--factors loadings.csv", noise=noise)


def test_a_checkpoint_is_shared_with_python(cli, dag):
    wfbh.simulate(dag, replicates=10, checkpoint="saved.json")
    assert_same(cli, dag, "--checkpoint saved.json -n 30", replicates=30)
    assert (
        "--replicates cannot be fewer"
        in cli("simulate", "tree.nwk", "--checkpoint", "saved.json", "-n", 20).err
    )


def test_a_precision_that_is_not_reached_is_said(cli):
    assert "not reached in 2 rows" in cli("simulate", "tree.nwk", "--precision", "1e-5").out


@pytest.mark.parametrize(
    ("flags", "label"), [("--keep replicates", "larger FDP"), ("--baseline fbh", "Gain in power")]
)
def test_plots(cli, tmp_path, flags, label):
    assert cli("simulate", "tree.nwk", *flags.split(), "--plot", "plot.svg").status == 0
    assert label in (tmp_path / "plot.svg").read_text()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--items sets.gmt", "--items applies only with --noise sums"),
        ("--noise sums --signal incremental", "--signal does not apply with --noise sums"),
        ("--factors loadings.csv --noise sums", "--noise does not apply"),
        ("--truth clumped", "or an existing file"),
        ("--mu absent.tsv", "--mu takes numbers"),
        ("--taxon 9606", "only with --items"),
        ("--keep replicates", "needs --out or --plot"),
        ("--keep replicates -n 600000 --out rows.xlsx", "1,200,000 rows"),
        ("--checkpoint saved.json --out saved.json", "is the checkpoint"),
        ("--checkpoint tree.nwk", "is no checkpoint"),
        ("--mu means.tsv --out means.tsv", "is an input"),
    ],
)
def test_a_mistake_is_one_line(cli, tmp_path, flags, message):
    finished = cli("simulate", "tree.nwk", *flags.split())
    assert (finished.status, finished.err.count("\n")) == (2, 1)
    assert message in finished.err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == FILES
