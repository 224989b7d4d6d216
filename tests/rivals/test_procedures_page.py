"""The manual's table of procedures says what the registry says."""

import wfbh
from support import ROOT


def test_the_table_has_each_methods_error_rate_and_graphs():
    page = (ROOT / "docs/procedures.md").read_text()
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in page.splitlines()]
    table = {row[0].strip("`"): row for row in rows if len(row) == 6}
    for name, method in wfbh.methods().items():
        assert table[name][1].lower() == method.error_rate.lower()
        assert (table[name][4] == "Forests") == (method.graphs == "forest")
