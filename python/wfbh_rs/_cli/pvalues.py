"""The output of the `wfbh pvalues` commands: a table that `wfbh run` reads."""

from typing import Annotated, Any

from wfbh import Dag
from wfbh._base.errors import counted
from wfbh_rs._cli.options import output_option
from wfbh_rs._cli.output import Outputs
from wfbh_rs._cli.rendering import rendered

SUFFIXES = (".tsv", ".csv", ".xlsx")
Out = Annotated[
    str, output_option("Write .tsv, .csv or .xlsx; - for TSV on standard output.", metavar="FILE")
]


def finish(outputs: Outputs, dag: Dag, p: Any, note: str) -> None:
    import pandas as pd

    columns = {"id": p.index.tolist()}
    if dag.names:
        columns["name"] = [dag.names.get(node, "") for node in p.index]
    table = pd.DataFrame(columns, dtype=object).assign(p=p.to_numpy())
    summary = f"P-values for {len(p):,} of {counted(len(dag), 'node')}. {note}"
    outputs.finish(summary, lambda suffix: rendered(table, suffix))
