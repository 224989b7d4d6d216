"""A small study, and the real ones."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

import wfbh_rs as wfbh
from support import EXAMPLES, quietly


class Data(NamedTuple):
    counts: pd.DataFrame
    sheet: pd.DataFrame
    dag: wfbh.Dag


@pytest.fixture
def small():
    """Three genera of four species in 24 samples of 60 reads. g0 is common in site a, and g2
    rises with the dose."""
    rng, number = np.random.default_rng(5), np.arange(24)
    sheet = pd.DataFrame(
        {
            "site": np.array(list("abc"))[number % 3],
            "dose": rng.integers(0, 5, 24) * 2.5,
            "age": rng.normal(40, 10, 24),
            "batch": rng.choice(["x", "y"], 24),
            "who": [f"w{n:02}" for n in number % 12],
            "home": [f"h{n}" for n in number * 5 % 8 // 2],
        },
        [f"s{n:02}" for n in number],
    )
    tips = [f"g{genus}.{species}" for genus in range(3) for species in range(4)]
    weights = np.tile([8, 3, 0.7, 0.1], (24, 3))
    weights[:, :4] *= np.where(sheet["site"] == "a", 6, 1)[:, None]
    weights[:, 8:] *= 1 + sheet[["dose"]].to_numpy() / 3
    reads = rng.multinomial(60, weights / weights.sum(axis=1, keepdims=True))
    edges = [("root", f"g{genus}") for genus in range(3)] + [(tip[:2], tip) for tip in tips]
    return Data(pd.DataFrame(reads.T, tips, sheet.index), sheet, wfbh.Dag.from_edges(edges))


@pytest.fixture
def bloom():
    """The example in which Prevotella blooms, Bifidobacterium rises and Faecalibacterium falls."""
    return Data(
        wfbh.read_counts(EXAMPLES / "bloom/counts.tsv").astype(float),
        wfbh.read_sample_sheet(EXAMPLES / "bloom/samples.tsv"),
        wfbh.read_dag(EXAMPLES / "bloom/tree.nwk"),
    )


@pytest.fixture(scope="session")
def bloom_taxonomy():
    return wfbh.read_taxonomy(EXAMPLES / "bloom/taxonomy.tsv")


@pytest.fixture(scope="session")
def cohort(reference_data):
    @cache
    def read(name):
        folder = reference_data / "cohorts" / name
        tree = folder / "tree.nwk.gz"
        return Data(
            quietly(wfbh.read_counts, folder / "counts.tsv.gz"),
            quietly(wfbh.read_sample_sheet, folder / "samples.tsv.gz"),
            quietly(wfbh.read_dag, tree) if tree.exists() else None,
        )

    return read


@pytest.fixture(scope="session")
def moving_pictures(reference_data):
    folder = reference_data / "microbiome/moving_pictures"
    return Data(
        wfbh.read_counts(folder / "feature-table.tsv"),
        wfbh.read_sample_sheet(folder / "sample-metadata.tsv"),
        wfbh.read_dag(folder / "tree.nwk"),
    )
