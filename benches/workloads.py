"""The graphs that the benchmarks scale up. As a script, measures one run in a fresh process."""

import json
import sys
import time
from importlib import import_module
from pathlib import Path

import numpy as np
from numpy.typing import NDArray


def random_tree(size: int) -> NDArray[np.int64]:
    """Each node's parent is any earlier node, so memory is read in no useful order."""
    children = np.arange(1, size)
    return np.stack([np.random.default_rng(0).integers(children), children], axis=1)


def go_like_dag(size: int) -> NDArray[np.int64]:
    """A random tree in which most nodes also hang under a sibling of their parent or their own.

    At GO's size that gives about GO's 1.8 edges and 15 ancestors per node.
    """
    rng, tree = np.random.default_rng(1), random_tree(size)
    parent = np.append(0, tree[:, 0])
    by_parent = np.argsort(parent, kind="stable")
    elder = np.arange(size)
    follows = parent[by_parent[1:]] == parent[by_parent[:-1]]
    elder[by_parent[1:][follows]] = by_parent[:-1][follows]
    second = np.stack([elder[tree[:, 0]], tree[:, 1]], axis=1)
    third = np.stack([elder[tree[:, 1]], tree[:, 1]], axis=1)
    extra = np.concatenate([second, third[rng.random(size - 1) < 0.5]])
    return np.concatenate([tree, extra[extra[:, 0] < extra[:, 1]]])


SHAPES = {"tree": random_tree, "dag": go_like_dag}


def _megabytes(field: str) -> float:
    status = Path("/proc/self/status").read_text()
    return int(status.split(field + ":")[1].split()[0]) * 1024 / 1e6


def measure(package: str, edges_file: str) -> dict[str, float]:
    """Build, Fisher smoothing and test, after a small run has done all the importing."""
    wfbh = import_module(package)

    def work(edges: NDArray[np.int64], p: NDArray[np.float64]) -> float:
        start = time.perf_counter()
        wfbh.weighted_focused_bh(p, wfbh.Dag.from_edges(edges), smoothing="fisher").rejected.sum()
        return time.perf_counter() - start

    work(go_like_dag(100), np.full(100, 0.5))
    before = _megabytes("VmRSS")
    edges = np.load(edges_file)
    p = np.random.default_rng(2).random(edges.max() + 1) ** 3
    seconds = work(edges, p)
    return {"seconds": seconds, "peak": _megabytes("VmHWM"), "added": _megabytes("VmHWM") - before}


if __name__ == "__main__":
    print(json.dumps(measure(*sys.argv[1:])))
