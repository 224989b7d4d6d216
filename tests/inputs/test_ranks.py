"""Which rank a taxon has, where its file says."""

import pickle

import pytest

import wfbh
from wfbh._graph.dag import indexed

LINEAGE = ("Alpha", "Bex", "Gor")
RANKED = {
    "prefixes": "id\ttaxon\nf1\tk__Alpha; c__Bex; g__Gor\n",
    "columns": "id\tKingdom\tClass\tGenus\nf1\tAlpha\tBex\tGor\n",
    "rdp": "f1\t\tAlpha\tkingdom\t1.0\tBex\tclass\t1.0\tGor\tgenus\t0.9\n",
    "kraken": "9\t9\t0\tK\t2\tAlpha\n9\t9\t0\tC\t3\t  Bex\n9\t9\t9\tG\t4\t    Gor\n",
}


@pytest.mark.parametrize("kind", RANKED)
def test_a_taxon_knows_its_rank(write, kind):
    path = write(RANKED[kind])
    lineage = pickle.loads(pickle.dumps(wfbh.read_taxonomy(path))).iloc[-1]
    assert (lineage, [name.rank for name in lineage]) == (LINEAGE, ["kingdom", "class", "genus"])
    known = indexed(wfbh.read_dag(path)).vocabulary
    assert {known.names[node]: rank for node, rank in known.ranks.items()} == {
        x: x.rank for x in lineage
    }


def test_silvas_bare_underscores_are_no_part_of_a_name(write):
    assert wfbh.read_taxonomy(write("id\ttaxon\nf1\tAlpha; __Bex; __Gor\n"))["f1"] == LINEAGE


def test_a_long_gap_in_a_name_is_no_confidence_and_takes_no_time(write):
    name = "Alpha" + " " * 300_000 + "x"
    path = write(f"id\ttaxon\nf1\t{name} (99);Bex (80)\nf2\t{name};Bex\n")
    assert set(wfbh.read_taxonomy(path)) == {(name, "Bex")}
