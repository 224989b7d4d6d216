"""Where the examples are, and small helpers."""

import subprocess
import sys
import sysconfig
import warnings
from functools import cache
from pathlib import Path

import openpyxl

import wfbh

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
CASES = ROOT / "tests" / "cases"
COMMAND = Path(sysconfig.get_path("scripts"), "wfbh")


def example_files(name):
    folder = EXAMPLES / name
    return folder / ("go.obo" if name == "cell_cycle" else "tree.nwk"), folder / "pvalues.tsv"


@cache
def example(name):
    """The p-values and the graph, with NA already as 1."""
    graph, pvalues = example_files(name)
    return wfbh.read_pvalues(pvalues).fillna(1.0), wfbh.read_dag(graph)


def quietly(function, *args, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wfbh.InputWarning)
        return function(*args, **options)


def run_python(script, *args):
    command = [sys.executable, "-c", script, *map(str, args)]
    finished = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert finished.returncode == 0, finished.stderr
    return finished.stdout


def save_workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


AWKWARD_NAMES = [
    "=1+1",
    "</script><script>alert(1)</script>",
    "$x^$",
    "@SUM(A1)",
    "-2+3",
    '"a" & b, c',
    "#N/A!",
]


def awkward_result():
    """Ids and names that some program would like to run."""
    root, *leaves = AWKWARD_NAMES
    names = {name: name for name in AWKWARD_NAMES}
    dag = wfbh.Dag.from_edges([(root, leaf) for leaf in leaves], names=names)
    return wfbh.focused_bh([0.001] * len(dag), dag, filter="outer")
