"""Tables that a spreadsheet cannot hold as they are."""

import io

import pandas as pd

import wfbh


def test_a_cell_that_is_too_long_says_that_it_was_cut():
    table = pd.DataFrame({"genes": ["A" * 32_767, "B" * 32_768]})
    whole, cut = pd.read_excel(io.BytesIO(wfbh.render(table, "xlsx")))["genes"]
    assert whole == table["genes"][0]
    assert cut.startswith("B" * 32_000)
    assert cut.endswith("a .tsv holds it whole]")
