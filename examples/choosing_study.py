"""The table of docs/choosing.md: each method's power by the graph's shape and the signal.

python examples/choosing_study.py [--go go-basic.obo] [--replicates N]
"""

import argparse
from functools import partial
from pathlib import Path

import wfbh_rs as wfbh

METHODS = {name: name for name in ("lookahead", "wfbh", "balanced", "fbh", "dagger")}
METHODS["lookahead, Simes"] = partial(wfbh.lookahead, smoothing="simes")
METHODS["balanced, Simes"] = partial(
    wfbh.weighted_focused_bh, weights="balanced", smoothing="simes"
)
SIGNALS = {"sparse": (0.01, 3.5), "dense": (0.3, 2.5)}
"""The share of non-null leaves, and the mean of a non-null."""


def best_in_bold(powers: list[float]) -> list[str]:
    is_close = max(powers) - min(powers) < 0.015
    return [f"**{x:.2f}**" if x == max(powers) and not is_close else f"{x:.2f}" for x in powers]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--go", type=Path)
    parser.add_argument("--replicates", type=int, default=2000)
    arguments = parser.parse_args()

    graphs = {name: name for name in ("wide_tree", "deep_tree", "bipartite1", "bipartite2")}
    graphs["Actinobacteria"] = wfbh.read_dag(Path(__file__).parent / "actinobacteria/tree.nwk")
    if arguments.go:
        graphs["GO"] = wfbh.read_dag(arguments.go, namespace="BP")
    print(f"| Graph | Signal | {' | '.join(METHODS)} |\n{'|---' * (2 + len(METHODS))}|")
    largest = dict.fromkeys(("fdr", "power_se"), 0.0)
    for name, dag in graphs.items():
        # The mean rises by 3 from the last depth to the first.
        depths = {"deep_tree": 3}.get(name, 2) if isinstance(dag, str) else int(dag.depth.max())
        settings = {"replicates": arguments.replicates, "step": 3 / (depths - 1), "progress": False}
        for label, (nonnull, mu) in SIGNALS.items():
            for shape, signal in (("flat", "global"), ("top-heavy", "incremental")):
                table = wfbh.simulate(
                    dag, methods=METHODS, nonnull=nonnull, mu=mu, signal=signal, **settings
                )
                power = table["power"].round(2).tolist()
                cells = [*best_in_bold(power[:-2]), *best_in_bold(power[-2:])]
                print(f"| {name} | {label}, {shape} | {' | '.join(cells)} |")
                largest = {key: max(value, table[key].max()) for key, value in largest.items()}
    print(f"\nLargest FDR {largest['fdr']:.3f}, and standard error {largest['power_se']:.3f}")


if __name__ == "__main__":
    main()
