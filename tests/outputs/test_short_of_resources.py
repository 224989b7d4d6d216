"""The command blames the right thing when the system refuses it something."""

import os
import subprocess

import pytest

from support import COMMAND, EXAMPLES, example_files

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a shell's limits")
RUN = ("run", *example_files("cell_cycle"))


def in_shell(script, *words, cwd=None):
    command = ["bash", "-c", script, "bash", COMMAND, *words]
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd, timeout=300)


def test_a_workbook_that_cannot_be_drafted(tmp_path):
    finished = in_shell('ulimit -f 4; "$@" --out a.xlsx', *RUN, cwd=tmp_path)
    assert (finished.returncode, finished.stderr.count("\n")) == (2, 1), finished.stderr
    assert "temporary folder" in finished.stderr
    assert list(tmp_path.iterdir()) == []


def test_with_standard_error_closed_the_table_stands_alone():
    closed, usual = (in_shell(f'"$@" --out - {ending}', *RUN) for ending in ("2>&-", ""))
    assert "discoveries" in usual.stderr
    assert (closed.returncode, closed.stdout) == (0, usual.stdout)


def test_threads_that_cannot_be_started():
    genes = [EXAMPLES / "gene_sets" / name for name in ("results.csv", "annotations.tsv")]
    # No system has room for a stack of an exabyte.
    finished = in_shell(f'RUST_MIN_STACK={2**60} "$@" --threads 2', "enrich", RUN[1], *genes)
    assert finished.returncode == 2
    assert "Ask for fewer with --threads" in finished.stderr.splitlines()[-1]
    assert "Traceback" not in finished.stderr
