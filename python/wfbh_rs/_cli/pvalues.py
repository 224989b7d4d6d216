"""The output of the `wfbh pvalues` commands: a table that `wfbh run` reads."""

from typing import Annotated, Any

from wfbh import Dag
from wfbh._base.errors import counted
from wfbh._render.tables import table_bytes
from wfbh_rs._cli.options import output_option
from wfbh_rs._cli.output import Outputs

SUFFIXES = (".tsv", ".csv", ".xlsx")
Out = Annotated[
    str, output_option("Write .tsv, .csv or .xlsx; - for TSV on standard output.", metavar="FILE")
]


def finish(outputs: Outputs, dag: Dag, p: Any, note: str) -> None:
    columns = {"id": p.index.tolist()}
    if dag.names:
        columns["name"] = [dag.names.get(node, "") for node in p.index]
    summary = f"P-values for {len(p):,} of {counted(len(dag), 'node')}. {note}"
    outputs.finish(summary, lambda suffix: table_bytes(columns | {"p": p.to_numpy()}, suffix))
