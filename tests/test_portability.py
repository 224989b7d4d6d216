"""What differs on other systems and other Pythons, as far as it can be shown on this one."""

import ast
import re
import subprocess
import sys
from collections import Counter

import pytest

from support import EXAMPLES, ROOT

WITHOUT_POSIX = """
import os, signal, sys, warnings
for name in ("fork", "sched_getaffinity", "chown", "geteuid", "killpg", "mkfifo"):
    vars(os).pop(name, None)
for name in ("SIGKILL", "SIGPIPE", "SIGHUP", "alarm"):
    vars(signal).pop(name, None)
sys.modules.update(resource=None, fcntl=None)
sys.stdout.reconfigure(encoding="cp1252")
warnings.filterwarnings("error", category=EncodingWarning, module="wfbh")
from wfbh_rs._cli import main
main()
"""
TREE, GO, GENES = EXAMPLES / "chlamydiae", EXAMPLES / "cell_cycle/go.obo", EXAMPLES / "gene_sets"
COMMANDS = {
    "clades": [TREE / name for name in ("tree.nwk", "counts.csv", "samples.csv")],
    "enrich": [GO, GENES / "results.csv", GENES / "annotations.tsv"],
    "simulate": ["wide_tree", "--replicates", "200"],
}


def without_posix(*words):
    command = [sys.executable, "-X", "warn_default_encoding", "-c", WITHOUT_POSIX, *map(str, words)]
    finished = subprocess.run(command, capture_output=True, timeout=300)
    assert finished.returncode == 0, finished.stderr
    return finished.stdout.decode("cp1252")


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_gives_the_same_file_without_fork(cli, tmp_path, name):
    usual, other = tmp_path / "usual.tsv", tmp_path / "other.tsv"
    assert cli(name, *COMMANDS[name], "--out", usual).status == 0
    without_posix(name, *COMMANDS[name], "--out", other)
    assert other.read_bytes() == usual.read_bytes()


def test_a_narrow_encoding_of_the_terminal_costs_no_letter_in_a_file(write, tmp_path):
    tree, p = write("(菌,b)root;", "tree.nwk"), write("id,p\nroot,0\n菌,0.001\nb,0.9\n", "p.csv")
    out, report = tmp_path / "out.tsv", tmp_path / "report.html"
    assert r"\u83cc" in without_posix("run", tree, p, "--out", out, "--report", report)
    assert "\n菌\t" in out.read_text(encoding="utf-8")
    assert "菌" in report.read_text(encoding="utf-8")


def strings_in(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        parts = node.values if isinstance(node, ast.JoinedStr) else [node]
        yield "".join(str(part.value) for part in parts if isinstance(part, ast.Constant))


def has_unsafe_repeat(pattern):
    """Before Python 3.11.5, `(?:...)*+` keeps what a failed round read. `(?>...)*+` does not."""
    openings = []
    for token in re.findall(r"\\.|\[(?:\\.|[^]\\])*]|\(\?:|\(|\)[*+?]\+|\)", pattern):
        if token.startswith("("):
            openings.append(token)
        elif token.startswith(")") and openings and openings.pop() == "(?:" and token != ")":
            return True
    return False


def test_no_pattern_trips_the_first_releases_of_python_3_11():
    assert has_unsafe_repeat(r"(?>a|(?:[()]b)*+c)*+")
    assert not has_unsafe_repeat(r"(?:a|(?>[()]b)*+c)*")
    strings = (text for path in (ROOT / "python").rglob("*.py") for text in strings_in(path))
    assert list(filter(has_unsafe_repeat, strings)) == []


def test_every_file_can_be_checked_out_on_windows_and_macos():
    folders = ("benches", "docs", "examples", "python", "r", "rust", "tests")
    paths = [path.relative_to(ROOT) for folder in folders for path in (ROOT / folder).rglob("*")]
    refused = re.compile(r'[<>:"|?*\\\x00-\x1f]|[ .]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.I)
    assert [path for path in paths if refused.search(path.name) or (ROOT / path).is_symlink()] == []
    spellings = Counter(str(path).casefold() for path in paths)
    assert [path for path, count in spellings.items() if count > 1] == []
