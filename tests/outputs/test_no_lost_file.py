"""Writing never costs an input, an earlier result, a link or an owner, and fails in one line."""

import errno
import inspect
import os
import shutil
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import get_args

import pytest
from typer.models import ArgumentInfo

import wfbh
from support import CASES
from wfbh_rs._cli.commands import build_app

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs links, owners and /dev")
needs_root = pytest.mark.skipif(
    sys.platform != "linux" or os.geteuid() != 0, reason="only root can give a file away"
)

RUN = ("run", "tree.nwk", "p.tsv")
HEADER = "id\tname\t"
NOBODY = 65534


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    for name in RUN[1:]:
        shutil.copyfile(CASES / "general" / name, tmp_path / name)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(params=["command", "python"])
def save(request, cli):
    """Writes a result, and gives the error's text if there is one."""

    def by_command(path):
        finished = cli(*RUN, f"--out={path}")
        assert (finished.status, finished.err.count("\n")) in ((0, 0), (2, 1))
        return finished.err

    def by_python(path):
        result = wfbh.bh(wfbh.read_pvalues("p.tsv"), wfbh.read_dag("tree.nwk"))
        try:
            result.save(path)
        except wfbh.InputError as error:
            return str(error)
        return ""

    return by_command if request.param == "command" else by_python


def shell(line, **environment):
    script = f'wfbh() {{ "$0" -m wfbh_rs "$@"; }}; set -o pipefail; {line}'
    return subprocess.run(
        ["bash", "-c", script, sys.executable],
        capture_output=True,
        text=True,
        timeout=120,
        env=os.environ | environment,
    )


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def fail_with(code):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    return fail


@pytest.mark.parametrize(
    ("source", "out"),
    [
        ("p.tsv", "~/p.tsv"),
        ("~/p.tsv", "p.tsv"),
        ("p.tsv", "folder/../p.tsv"),
        ("p.tsv", "soft.tsv"),
        ("soft.tsv", "p.tsv"),
        ("p.tsv", "hard.tsv"),
    ],
)
def test_an_input_under_another_name(cli, home, source, out):
    Path("folder").mkdir()
    Path("soft.tsv").symlink_to("p.tsv")
    Path("hard.tsv").hardlink_to("p.tsv")
    before = contents(home)
    finished = cli("run", "tree.nwk", source, f"--out={out}")
    assert (finished.status, contents(home)) == (2, before)
    assert "is an input" in finished.err


def commands(app, words=()):
    """Each command's words, and the type and settings of its parameters."""
    for group in app.registered_groups:
        yield from commands(group.typer_instance, (*words, group.name))
    for command in app.registered_commands:
        parameters = inspect.signature(command.callback).parameters
        hints = {name: get_args(each.annotation) for name, each in parameters.items()}
        yield (*words, command.name or command.callback.__name__), hints


def test_every_input_of_every_command_is_guarded(cli):
    guarded = 0
    for words, hints in commands(build_app()):
        arguments = [name for name, (_, info) in hints.items() if isinstance(info, ArgumentInfo)]
        for name, (kind, _) in hints.items() if "out" in hints else ():
            is_name_or_file = words == ("run",) and name in ("weights", "screen", "reshape")
            if kind in (Path, Path | None) or name == "graph" or is_name_or_file:
                given = ["p.tsv" if each == name else "tree.nwk" for each in arguments]
                flag = [] if name in arguments else [f"--{name.replace('_', '-')}", "p.tsv"]
                finished = cli(*words, *given, *flag, "--out", "p.tsv")
                role = "the checkpoint" if name == "checkpoint" else "an input"
                assert f"p.tsv is {role}" in finished.err, (words, name)
                guarded += 1
    assert guarded > 30


@pytest.mark.parametrize("name", ["~p.tsv", "~$p.tsv"])
def test_an_input_whose_name_starts_with_a_tilde(cli, name):
    shutil.copyfile("p.tsv", name)
    assert cli("run", "tree.nwk", name, "--out", "-").out == cli(*RUN, "--out", "-").out != ""
    assert "is an input" in cli("run", "tree.nwk", name, "--out", name).err


def test_two_outputs_in_one_file(cli):
    Path("plot.svg").symlink_to("out.tsv")
    assert "are one file" in cli(*RUN, "--out", "out.tsv", "--plot", "plot.svg").err
    assert not Path("out.tsv").exists()


@pytest.mark.parametrize(
    ("typed", "name"),
    [("~/out.tsv", "out.tsv"), ("~out.tsv", "~out.tsv"), ("n" * 251 + ".tsv",) * 2],
    ids=["home", "tilde", "longest"],
)
def test_odd_names(save, home, typed, name):
    assert save(typed) == ""
    assert (home / name).read_text().startswith(HEADER)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("loop.tsv", "symbolic links"),
        ("loop.tsv/out.tsv", "symbolic links"),
        ("n" * 300 + ".tsv", "too long"),
        ("dangling.tsv", "folder does not exist"),
        ("p.tsv/out.tsv", "folder does not exist"),
        ("folder.tsv", "is a folder"),
        ("locked.tsv", "read-only"),
        ("to_locked.tsv", "read-only"),
        ("full.tsv", "No space left"),
        ("a\0.tsv", "Expected the path"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_what_cannot_be_written(save, home, name, cause):
    Path("folder.tsv").mkdir()
    Path("locked.tsv").write_text("earlier")
    Path("locked.tsv").chmod(0o444)
    links = {"loop": "loop.tsv", "dangling": "no/x", "to_locked": "locked.tsv", "full": "/dev/full"}
    for link, target in links.items():
        Path(f"{link}.tsv").symlink_to(target)
    before = contents(home)
    assert cause in save(name)
    assert contents(home) == before


@pytest.mark.parametrize("link", [Path.symlink_to, Path.hardlink_to])
def test_a_link_stays_one(save, write, link):
    first = write("earlier" * 1000, "first.tsv")
    link(Path("out.tsv"), first)
    assert save("out.tsv") == save("plain.tsv") == ""
    assert first.samefile("out.tsv")
    assert first.read_text() == Path("plain.tsv").read_text()


def test_the_mode_stays_and_the_time_moves_on(save, write):
    out = write("earlier", "out.tsv")
    out.chmod(0o640)
    os.utime(out, (0, 0))
    assert save(out) == ""
    assert (stat.S_IMODE(out.stat().st_mode), out.stat().st_mtime > 0) == (0o640, True)


@needs_root
@pytest.mark.parametrize("may_give_away", [True, False])
def test_the_owner_stays(save, write, home, monkeypatch, may_give_away):
    out = write("earlier", "out.tsv")
    os.chown(out, NOBODY, NOBODY)
    if not may_give_away:
        monkeypatch.setattr(os, "chown", fail_with(errno.EPERM))
    assert save(out) == ""
    assert (out.stat().st_uid, out.stat().st_gid) == (NOBODY, NOBODY)
    assert out.read_text().startswith(HEADER)
    assert set(contents(home)) == {"out.tsv", *RUN[1:]}


def test_a_file_that_cannot_be_replaced(save, write, home, monkeypatch):
    out = write("earlier", "out.tsv")
    monkeypatch.setattr(Path, "replace", fail_with(errno.EBUSY))
    assert save(out) == ""
    assert out.read_text().startswith(HEADER)
    assert set(contents(home)) == {"out.tsv", *RUN[1:]}


def test_a_failure_puts_a_linked_file_back(cli, write, home):
    Path("out.tsv").hardlink_to(write("earlier", "first.tsv"))
    Path("report.html").symlink_to("/dev/full")
    before = contents(home)
    assert "No space left" in cli(*RUN, "--out", "out.tsv", "--report", "report.html").err
    assert contents(home) == before


def test_a_named_pipe(save):
    os.mkfifo("out.tsv")
    with ThreadPoolExecutor(1) as reader:
        received = reader.submit(Path("out.tsv").read_text)
        assert save("out.tsv") == ""
        assert received.result().startswith(HEADER)


@pytest.mark.parametrize(
    ("rest", "before"),
    [
        ("x.tsv | cat", ""),
        ("/dev/stdout | cat", ""),
        (">(cat) > /dev/null | cat", ""),
        ("x.tsv >> log; cat log", "earlier\n"),
    ],
)
def test_paths_that_lead_to_standard_output(cli, write, rest, before):
    Path("x.tsv").symlink_to("/dev/stdout")
    write("earlier\n", "log")
    finished = shell(f"wfbh run tree.nwk p.tsv --out {rest}")
    assert (finished.returncode, finished.stdout) == (0, before + cli(*RUN, "--out", "-").out)


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize(
    "line",
    [
        "run tree.nwk p.tsv --out - > /dev/full",
        "run tree.nwk p.tsv > /dev/full",
        "inspect tree.nwk > /dev/full",
        "--version > /dev/full",
        "run tree.nwk p.tsv --out - >&-",
    ],
)
def test_standard_output_that_cannot_be_written(line, unbuffered):
    finished = shell(f"wfbh {line}", PYTHONUNBUFFERED=unbuffered)
    assert finished.returncode == 2
    assert finished.stderr.splitlines()[-1].startswith("Error: Standard output")
    assert "Traceback" not in finished.stderr


def test_a_reader_that_stops_early(write):
    tips = [f"t{tip}" for tip in range(5000)]
    write(f"({','.join(tips)})r;", "tree.nwk")
    write("id,p\n" + "".join(f"{tip},0.5\n" for tip in ["r", *tips]), "p.tsv")
    finished = shell("wfbh run tree.nwk p.tsv --out - | head -n 1")
    assert finished.stdout.startswith(HEADER)
    assert "Error" not in finished.stderr
