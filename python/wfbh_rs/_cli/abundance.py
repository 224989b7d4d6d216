"""`wfbh pvalues abundance`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

import wfbh_rs
from wfbh_rs._cli import options
from wfbh_rs._cli.data_options import DataOptions, Samples, describe_groups
from wfbh_rs._cli.graph_options import GraphOptions
from wfbh_rs._cli.options import with_option_groups
from wfbh_rs._cli.output import Outputs
from wfbh_rs._cli.pvalues import SUFFIXES, Out, finish


@with_option_groups
def abundance(
    graph: options.GraphFile,
    counts: Annotated[Path, Argument(metavar="COUNTS", help="A table, .qza, BIOM and more.")],
    samples: Samples,
    *,
    graph_options: GraphOptions,
    data_options: DataOptions,
    out: Out = "-",
) -> None:
    """F-test each node's summed counts, as the paper does. For most data, use `wfbh clades`."""
    outputs = Outputs((graph, counts, samples, graph_options.names), (out, SUFFIXES))
    dag, (matrix, groups) = graph_options.read(graph), data_options.read(counts, samples)
    p = wfbh_rs.abundance_test(matrix, groups, dag)
    finish(outputs, dag, p, describe_groups(groups, p))
