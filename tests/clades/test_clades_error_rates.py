"""The FDR and power of `clades`, in a small version of examples/clade_study.py."""

import runpy
from types import SimpleNamespace

import numpy as np
import pytest

import wfbh_rs as wfbh
from support import EXAMPLES

study = SimpleNamespace(**runpy.run_path(str(EXAMPLES / "clade_study.py")))
QUICK = {"permutations": 5000, "threads": 1}


@pytest.fixture(scope="module")
def community():
    children = np.arange(1, 511)
    return study.Community(wfbh.Dag.from_edges(np.stack([(children - 1) // 2, children], axis=1)))


def mean_scores(studies, dag, options):
    return np.mean(
        [
            study.score(each, study.by_clades(each, dag, seed, **options, **QUICK))
            for seed, each in enumerate(studies)
        ],
        axis=0,
    )


@pytest.mark.parametrize("title", study.SCENARIOS)
def test_planted_clades_are_found_with_few_false_ones(community, title):
    scenario = study.SCENARIOS[title]
    studies = [community.draw(scenario, 4, seed) for seed in range(25)]
    fdr, power = mean_scores(studies, community.dag, scenario.options)
    assert fdr <= 0.05
    assert power >= 0.6
    if scenario.careless is not None:
        assert mean_scores(studies[:5], community.dag, scenario.careless)[0] > 0.1


def test_shuffled_labels_seldom_give_a_discovery():
    dag = wfbh.read_dag(study.ACTINOBACTERIA / "tree.nwk")
    studies = list(study.shuffled_studies(40))
    # At a true FDR of 0.05, more than 5 of 40 runs have a chance of 1.4%.
    assert mean_scores(studies, dag, {})[0] <= 5 / 40
    groups = wfbh.read_samples(study.ACTINOBACTERIA / "samples.csv").to_frame("group")
    assert len(study.by_clades(studies[0]._replace(sheet=groups), dag, 0, **QUICK)) > 200
