"""`wfbh run`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, get_args

import wfbh_rs
from wfbh._base.errors import one_of
from wfbh._base.files import exists
from wfbh._base.options import WeightsName
from wfbh_rs import Clump, Groups, InputError, Screen, read_groups, read_ids, read_numbers
from wfbh_rs._cli import options
from wfbh_rs._cli.graph_options import GraphOptions
from wfbh_rs._cli.levels import METHODS
from wfbh_rs._cli.options import method_option, with_option_groups
from wfbh_rs._cli.result_options import ResultOptions
from wfbh_rs._cli.table_options import TableOptions

_WEIGHT_NAMES = get_args(WeightsName)
_LEVEL_FLAGS = {"q": "-q", "alpha": "--alpha"}


@dataclass
class MethodOptions:
    """None stands for the default of the chosen method."""

    q: Annotated[
        float | None, method_option("The target false discovery rate. Default: 0.05.", "-q", "--q")
    ] = None
    alpha: Annotated[
        float | None,
        method_option(
            "The target of a method that bounds the family-wise error rate. Default: 0.05."
        ),
    ] = None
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
        str | None, method_option("by, su, none, or a table of rank and probability.")
    ] = None
    level: Annotated[float | None, method_option("Yekutieli's level. Default: q / 2.")] = None
    parents: Annotated[
        str | None,
        method_option("meijer_goeman: test a node after all (the default) or any of its parents."),
    ] = None
    shaffer: Annotated[
        bool | None,
        method_option("inheritance: assume that a false null has a false child.", "--shaffer"),
    ] = None
    pstar: Annotated[
        float | None, method_option("star: p-values above it count as nulls. Default: 0.5.")
    ] = None

    def call(self) -> tuple[str, dict[str, Any]]:
        """The procedure's name and arguments."""
        method = METHODS[one_of("--method", self.method, METHODS)]
        given = vars(self) | {"filter": self._filter(), "weights": self._weights()}
        if self.depths and self.depths[0].isdigit():
            given["depths"] = options.parsed("--depths", options.split(self.depths), int)
        if self.reshape not in (None, "by", "su", "none") and exists(self.reshape):
            given["reshape"] = _distribution(Path(self.reshape))
        arguments = {
            name: value
            for name, value in given.items()
            if value is not None and name not in ("method", "screen", "clump", "groups")
        }
        right, wrong = ("alpha", "q") if "alpha" in method.options else ("q", "alpha")
        if wrong in arguments:
            raise InputError(
                f"--method {self.method} bounds the {method.error_rate}; give its level with "
                f"{_LEVEL_FLAGS[right]}, not {_LEVEL_FLAGS[wrong]}."
            )
        if extra := [name for name in arguments if name not in method.options]:
            raise InputError(f"--method {self.method} takes no --{extra[0].replace('_', '-')}.")
        return method.function, {**method.arguments, **arguments}

    def _filter(self) -> Any:
        if sum(value is not None for value in (self.filter, self.screen, self.clump)) > 1:
            raise InputError("Give only one of --filter, --screen and --clump.")
        if self.screen is not None:
            cutoff = _number(self.screen)
            return Screen(read_ids(self.screen) if cutoff is None else cutoff)
        return self.filter if self.clump is None else Clump(read_groups(self.clump))

    def _weights(self) -> Any:
        if self.groups is not None:
            if self.weights is not None:
                raise InputError("Give only one of --weights and --groups.")
            return Groups(read_groups(self.groups))
        if self.weights is None or self.weights in _WEIGHT_NAMES:
            return self.weights
        if not exists(self.weights):
            one_of("--weights", self.weights, _WEIGHT_NAMES, also="or a file")
        return read_numbers(self.weights)


def _number(text: str) -> float | None:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None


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
    result_options: ResultOptions,
) -> None:
    """Test the p-values on a graph, and print the discoveries and their guarantee."""
    inputs = [
        graph,
        graph_options.names,
        pvalues,
        table_options.items,
        choices.groups,
        choices.clump,
    ]
    inputs += [Path(name) for name in (choices.weights, choices.screen, choices.reshape) if name]
    outputs = result_options.outputs(inputs)
    procedure, arguments = choices.call()
    dag = graph_options.read(graph)
    p, items = table_options.read(pvalues)
    result = getattr(wfbh_rs, procedure)(
        p, dag, items=items, unlisted=table_options.unlisted, **arguments
    )
    result_options.finish(outputs, result)
