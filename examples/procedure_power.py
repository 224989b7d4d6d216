"""Every procedure's power on the paper's four graphs, for the table in docs/procedures.md."""

from functools import partial
from typing import Any

import pandas as pd

import wfbh_rs as wfbh

GRAPHS: tuple[Any, ...] = ("wide_tree", "deep_tree", "bipartite1", "bipartite2")
VARIANTS: list[tuple[str, dict[str, Any]]] = [
    ("meijer_goeman", {"parents": "any"}),
    ("inheritance", {"shaffer": True}),
    ("lynch_guo", {"dependence": "arbitrary"}),
]


def power_on(graph: Any) -> pd.Series:
    """The mean over the paper's three signals."""
    suited = {
        name: name
        for name, method in wfbh.methods().items()
        if graph.endswith("tree") or method.graphs != "forest"
    }
    methods: dict[str, Any] = dict(suited)
    for name, options in VARIANTS:
        if name in suited:
            ((option, value),) = options.items()
            methods[f"{name} {option}={value}"] = partial(getattr(wfbh, name), **options)
    signals: Any = ("global", "decremental", "incremental")
    table = wfbh.simulate(graph, methods=methods, signal=signals, nonnull=0.3, replicates=1000)
    return table.groupby("method", sort=False)["power"].mean()


if __name__ == "__main__":
    powers = pd.DataFrame({graph: power_on(graph) for graph in GRAPHS})
    print(powers.to_csv(sep="\t", float_format="%.2f", index_label="method"), end="")
