"""The manual's table of procedures says what the registry and the script say."""

import re

import wfbh
from support import ROOT, run_python


def test_the_table_is_the_scripts():
    script = "import runpy, sys; runpy.run_path(sys.argv[1], run_name='__main__')"
    printed = run_python(script, ROOT / "examples/procedure_power.py").splitlines()[1:]
    page = (ROOT / "docs/procedures.md").read_text()
    rows = [line.split("|")[1:-1] for line in page.splitlines() if line.startswith("| `")]
    table = {
        re.sub('[`",]', "", row[0].strip()): [cell.strip() for cell in row]
        for row in rows
        if len(row) == 10
    }
    assert {label: cells[6:] for label, cells in table.items()} == {
        label: powers for label, *powers in (line.split("\t") for line in printed)
    }
    for name, method in wfbh.methods().items():
        assert table[name][1].lower() == method.error_rate.lower()
        assert (table[name][4] == "Forests") == (method.graphs == "forest")
