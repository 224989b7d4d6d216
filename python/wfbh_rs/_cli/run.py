"""`wfbh run`."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import wfbh_rs
from wfbh import Clump, Groups, InputError, Screen
from wfbh._analysis.weights import DAG_SCHEMES
from wfbh._base.errors import counted, one_of
from wfbh._procedures.registry import METHODS, default_arguments
from wfbh._read.lists import read_groups, read_ids, read_numbers
from wfbh._read.numbers import to_number
from wfbh._render.export import DATA_SUFFIXES, PICTURE_SUFFIXES, REPORT_SUFFIXES, result_bytes
from wfbh._render.summary import details, summary
from wfbh_rs._cli import options
from wfbh_rs._cli.graph_options import GraphOptions
from wfbh_rs._cli.options import (
    method_option,
    output_option,
    with_option_groups,
)
from wfbh_rs._cli.output import Outputs
from wfbh_rs._cli.table_options import TableOptions

_WEIGHT_NAMES = (*DAG_SCHEMES, "storey", "none")
_ARGUMENT = re.compile(r'\b(dependence|depths|filter|reshape|smoothing|weights)=(?:"(\w+)"|None)')


@dataclass
class MethodOptions:
    """None stands for the default of the chosen method."""

    q: options.Q = 0.05
    method: Annotated[str, method_option(f"{', '.join(METHODS)}.")] = "wfbh"
    dependence: options.Dependence = "positive"
    filter: Annotated[str | None, method_option("dag (the default), outer or none.")] = None
    screen: Annotated[
        str | None, method_option("Filter by a p-value cut-off, or a file of the ids that pass.")
    ] = None
    clump: Annotated[Path | None, method_option("Filter by blocks: a table of id and block.")] = (
        None
    )
    weights: Annotated[
        str | None,
        method_option("dag (the default), balanced, storey, none, or a table of id and weight."),
    ] = None
    groups: Annotated[
        Path | None,
        method_option("Learn weights in your groups: a table of id, group and any subgroups."),
    ] = None
    lam: options.Lam = None
    small_group: Annotated[
        int | None, method_option("Nothing is learnt in groups of at most this size. Default: 1.")
    ] = None
    depths: Annotated[
        str | None,
        method_option("Where weights apply: auto (the default), all, disjoint, or 1,2,3."),
    ] = None
    smoothing: options.Smoothing = None
    reshape: Annotated[
        str | None, method_option("by, none, or a table of rank and probability.")
    ] = None
    level: Annotated[float | None, method_option("Yekutieli's level. Default: q / 2.")] = None

    def call(self) -> tuple[str, dict[str, Any]]:
        """The procedure's name and arguments."""
        procedure, fixed = METHODS[one_of("--method", self.method, METHODS)]
        given = vars(self) | {"filter": self._filter(), "weights": self._weights()}
        if self.depths and self.depths[0].isdigit():
            given["depths"] = options.parsed("--depths", options.split(self.depths), int)
        if self.reshape not in (None, "by", "none") and Path(self.reshape).exists():
            given["reshape"] = _distribution(Path(self.reshape))
        arguments = {
            name: value
            for name, value in given.items()
            if value is not None and name not in ("method", "screen", "clump", "groups")
        }
        taken = default_arguments(procedure).keys() - fixed.keys()
        if extra := [name for name in arguments if name not in taken]:
            raise InputError(f"--method {self.method} takes no --{extra[0].replace('_', '-')}.")
        return procedure, fixed | arguments

    def _filter(self) -> Any:
        if sum(value is not None for value in (self.filter, self.screen, self.clump)) > 1:
            raise InputError("Give only one of --filter, --screen and --clump.")
        if self.screen is not None:
            cutoff = to_number(self.screen)
            return Screen(read_ids(self.screen) if cutoff is None else cutoff)
        return self.filter if self.clump is None else Clump(read_groups(self.clump))

    def _weights(self) -> Any:
        if self.groups is not None:
            if self.weights is not None:
                raise InputError("Give only one of --weights and --groups.")
            return Groups(read_groups(self.groups))
        if self.weights is None or self.weights in _WEIGHT_NAMES:
            return self.weights
        if not Path(self.weights).exists():
            one_of("--weights", self.weights, _WEIGHT_NAMES, also="or a file")
        return read_numbers(self.weights)


def _distribution(path: Path) -> list[float]:
    masses = read_numbers(path)
    if list(masses) != [str(rank) for rank in range(1, len(masses) + 1)]:
        raise InputError(f"{path}: the first column must be the ranks 1, 2, ... in order.")
    return list(masses.values())


@with_option_groups
def run(
    graph: options.GraphFile,
    pvalues: options.PValueFile,
    *,
    choices: MethodOptions,
    graph_options: GraphOptions,
    table_options: TableOptions,
    out: Annotated[
        str | None,
        output_option(
            "Write .tsv, .csv, .json, .xlsx or .graphml; - for TSV on standard output.",
            metavar="FILE",
        ),
    ] = None,
    plot: options.PlotOut = None,
    report: Annotated[
        str | None, output_option("Write a self-contained .html page.", metavar="FILE")
    ] = None,
    max_nodes: Annotated[int, output_option("The most nodes that a picture shows.")] = 60,
    top: Annotated[int, output_option("How many discoveries the summary lists.")] = 10,
) -> None:
    """Test the p-values on a graph, and print the discoveries and their guarantee."""
    inputs = [graph, pvalues, table_options.items, choices.groups, choices.clump]
    inputs += [Path(name) for name in (choices.weights, choices.screen, choices.reshape) if name]
    outputs = Outputs(
        inputs, (out, DATA_SUFFIXES), (plot, PICTURE_SUFFIXES), (report, REPORT_SUFFIXES)
    )
    procedure, arguments = choices.call()
    dag = graph_options.read(graph)
    p, items = table_options.read(pvalues)
    result = getattr(wfbh_rs, procedure)(
        p, dag, items=items, unlisted=table_options.unlisted, **arguments
    )
    column = p.attrs["column"]
    sources = [
        ("Graph", f"{graph}, {counted(len(dag), 'node')}{_changed(graph_options)}"),
        (
            "P-values",
            f"{pvalues}, {counted(len(p), 'id')}, column '{column}'{_changed(table_options)}",
        ),
    ]
    outputs.finish(
        summary(result, [*sources, *map(_with_flags, details(result))], max(0, top)),
        lambda suffix: result_bytes(result, suffix, sources, max_nodes),
    )


def _with_flags(detail: tuple[str, str]) -> tuple[str, str]:
    """Advice such as reshape="by", as it is typed here: --reshape by."""
    label, text = detail
    return label, _ARGUMENT.sub(lambda match: f"--{match[1]} {match[2] or 'none'}", text)


def _changed(group: GraphOptions | TableOptions) -> str:
    defaults = vars(type(group)())
    return "".join(
        f", {name}={value}" for name, value in vars(group).items() if value != defaults[name]
    )
