"""The table and the figure of docs/choosing.md: each method's power by graph, model and signal.

python examples/choosing_study.py [--go go-basic.obo --genes human.gaf] [--out FOLDER]
"""

import argparse
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

import wfbh_rs as wfbh

PAPER_DEPTHS = {"wide_tree": 2, "deep_tree": 3, "bipartite1": 2, "bipartite2": 2}
DENSITIES = {"sparse": {"nonnull": 0.01, "mu": 3.5}, "dense": {"nonnull": 0.3, "mu": 2.5}}
VARIANTS: list[tuple[str, dict[str, Any]]] = [
    ("lookahead", {"smoothing": "simes"}),
    ("balanced", {"smoothing": "simes"}),
    ("lynch_guo", {"dependence": "arbitrary"}),
    ("meijer_goeman", {"parents": "any"}),
    ("inheritance", {"shaffer": True}),
]
DRAWN = ["lookahead", "wfbh", "balanced", "fbh", "dagger", "lookahead smoothing=simes"]
DRAWN.append("balanced smoothing=simes")


def methods_for(is_forest: bool) -> dict[str, Any]:
    """Every procedure that suits the graph, each followed by its variants."""
    methods: dict[str, Any] = {}
    for name, method in wfbh.methods().items():
        if is_forest or method.graphs != "forest":
            methods[name] = name
            for options in (options for base, options in VARIANTS if base == name):
                label = " ".join([name, *(f"{key}={value}" for key, value in options.items())])
                function = getattr(wfbh, method.function)
                methods[label] = partial(function, **method.arguments, **options)
    return methods


def study(name: str, dag: Any, genes: Any, replicates: int) -> Iterator[pd.DataFrame]:
    is_named = isinstance(dag, str)
    depths = PAPER_DEPTHS[name] if is_named else int(dag.depth.max())
    methods = methods_for(name.endswith("tree") if is_named else dag.is_forest)
    models: dict[str, dict[str, Any]] = {
        "flat": {},
        "top-heavy": {"signal": "incremental", "step": 3 / (depths - 1)},
        "sums": {"noise": "sums", "items": genes},
    }
    for model, truth, density in product(models, ("scattered", "clustered"), DENSITIES):
        settings = models[model] | DENSITIES[density] | {"truth": truth, "progress": False}
        table = wfbh.simulate(dag, methods=methods, replicates=replicates, **settings)
        yield table.assign(graph=name, model=model, truth=truth, density=density)


def markdown(table: pd.DataFrame) -> Iterator[str]:
    """Mean power: with independent statistics, and on the real graphs also with sums."""
    is_sums = table["model"] == "sums"
    shown = table.assign(graph=table["graph"].where(~is_sums, table["graph"] + ", sums"))
    shown = shown[~(is_sums & table["graph"].isin(PAPER_DEPTHS))]
    means = shown.pivot_table("power", "method", "graph", sort=False)
    rates = {label: wfbh.methods()[label.split()[0]].error_rate for label in means.index}
    yield f"| Method | Error rate | {' | '.join(means)} |"
    yield "|---" * (2 + means.shape[1]) + "|"
    for label in sorted(rates, key=lambda label: (rates[label] != "FDR", rates[label])):
        cells = ["" if pd.isna(power) else f"{power:.2f}" for power in means.loc[label]]
        yield f"| `{label}` | {rates[label]} | {' | '.join(cells)} |"


def figure(table: pd.DataFrame) -> Figure:
    graphs = table["graph"].unique()
    page = Figure(figsize=(11, 4.2 * -(-len(graphs) // 3)), layout="constrained")
    axes = page.subplots(-(-len(graphs) // 3), 3, sharex=True, sharey=True, squeeze=False)
    for ax in axes.flat[len(graphs) :]:
        ax.set_visible(False)
    for ax, graph in zip(axes.flat, graphs, strict=False):
        rows = table[table["graph"] == graph]
        power = rows.pivot_table("power", ["model", "truth", "density"], "method", sort=False)
        power = power[DRAWN]
        ax.imshow(power, cmap="Blues", vmin=0, vmax=1.6, aspect="auto")
        for row, values in enumerate(power.to_numpy()):
            for column, value in enumerate(values):
                weight = "bold" if value >= values.max() - 0.01 else "normal"
                ax.text(
                    column, row, f"{value:.2f}", ha="center", va="center", size=8, weight=weight
                )
        labels = [label.replace(" smoothing=simes", ", Simes") for label in DRAWN]
        ax.set_xticks(range(len(DRAWN)), labels, rotation=40, ha="right")
        ax.set_yticks(range(len(power)), [", ".join(key) for key in power.index])
        ax.set_title(graph)
    return page


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--go", type=Path)
    parser.add_argument("--genes", type=Path, help="GO's annotations")
    parser.add_argument("--replicates", type=int, default=1000)
    parser.add_argument("--out", type=Path, help="a folder for the figure, and a TSV of every cell")
    arguments = parser.parse_args()

    graphs: dict[str, tuple[Any, Any]] = {name: (name, None) for name in PAPER_DEPTHS}
    tree = wfbh.read_dag(Path(__file__).parent / "actinobacteria/tree.nwk")
    graphs["Actinobacteria"] = (tree, None)
    if arguments.go:
        genes = wfbh.read_annotations(arguments.genes)
        graphs["GO"] = (wfbh.read_dag(arguments.go, namespace="BP"), genes)
    parts = [part for name in graphs for part in study(name, *graphs[name], arguments.replicates)]
    table = pd.concat(parts, ignore_index=True)
    print(*markdown(table), sep="\n")
    if arguments.out:
        arguments.out.mkdir(parents=True, exist_ok=True)
        table.to_csv(arguments.out / "choosing.tsv", sep="\t", index=False)
        figure(table).savefig(arguments.out / "choosing-power.png", dpi=90)


if __name__ == "__main__":
    main()
