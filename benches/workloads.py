"""The graphs that the benchmarks scale up. As a script, measures one run in a fresh process."""

import json
import sys
import time
from importlib import import_module
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray


def random_tree(size: int) -> NDArray[np.int64]:
    """Each node's parent is any earlier node, so memory is read in no useful order."""
    children = np.arange(1, size)
    return np.stack([np.random.default_rng(0).integers(children), children], axis=1)


def go_like_dag(size: int) -> NDArray[np.int64]:
    """At any size, about GO's 19 depths and 1.8 edges per node, with the ids shuffled."""
    rng = np.random.default_rng(1)
    bell = np.exp(-(((np.arange(19) - 7) / 3.8) ** 2))
    ends = np.cumsum(np.maximum(1, bell / bell.sum() * size).astype(int))
    levels = np.split(np.arange(size), ends[:-1])
    edges = []
    for above, level in pairwise(levels):
        # A second parent is the first one's neighbour, so the two share most ancestors.
        first = np.sort(rng.choice(above, len(level)))
        second = np.minimum(first + 1, above[-1])
        edges += [
            np.stack([first, level], 1),
            np.stack([second, level], 1)[rng.random(len(level)) < 0.8],
        ]
    return rng.permutation(size)[np.concatenate(edges)]


SHAPES = {"tree": random_tree, "dag": go_like_dag}


def _megabytes(field: str) -> float:
    status = Path("/proc/self/status").read_text()
    return int(status.split(field + ":")[1].split()[0]) * 1024 / 1e6


def measure(package: str, edges_file: str) -> dict[str, float]:
    """Build, Fisher smoothing and test, after a small run has done all the importing."""
    wfbh = import_module(package)

    def work(edges: NDArray[np.int64], p: NDArray[np.float64]) -> float:
        start = time.perf_counter()
        wfbh.weighted_focused_bh(
            p, wfbh.Dag.from_edges(edges, range(len(p))), smoothing="fisher"
        ).rejected.sum()
        return time.perf_counter() - start

    work(np.array([[0, 2], [1, 2], [1, 3]]), np.full(4, 0.5))
    before = _megabytes("VmRSS")
    edges = np.load(edges_file)
    p = np.random.default_rng(2).random(edges.max() + 1) ** 3
    seconds = work(edges, p)
    return {"seconds": seconds, "peak": _megabytes("VmHWM"), "added": _megabytes("VmHWM") - before}


if __name__ == "__main__":
    print(json.dumps(measure(*sys.argv[1:])))
