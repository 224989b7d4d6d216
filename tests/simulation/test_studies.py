"""The manual's figures are those that its studies give."""

import runpy

import pandas as pd

import wfbh_rs
from support import EXAMPLES, ROOT


def test_the_table_of_power_is_the_scripts():
    script = runpy.run_path(str(EXAMPLES / "choosing_study.py"))
    table = pd.concat(script["study"]("wide_tree", "wide_tree", None, 1000), ignore_index=True)
    _, _, *rows = script["markdown"](table)
    assert len(rows) > len(wfbh_rs.methods())
    page = (ROOT / "docs/choosing.md").read_text()
    assert [row for row in rows if row not in page] == []


def test_the_study_of_dependence_tells_a_valid_method_from_one_that_fails():
    script = runpy.run_path(str(EXAMPLES / "dependence_study.py"))
    dag = wfbh_rs.read_dag(EXAMPLES / "actinobacteria/tree.nwk")
    cell = {"noise": "sums", "truth": "clustered", "nonnull": 0.01, "mu": 3.5}
    table = pd.concat(
        [script["measure"](dag, cell | {"smoothing": name}, 200) for name in ("simes", "fisher")],
        ignore_index=True,
    )
    _, _, *rows = script["summary"](table.assign(graph="tree", model="sums"))
    assert [row.split(" | ")[4] for row in rows] == ["0", "2"]
    assert table["power"].min() > 0.5
