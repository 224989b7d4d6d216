"""Extreme shapes work, and input past a limit is refused within 2 GiB."""

import gzip
import io
import os
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from specimens.world import archive

from support import example_files
from wfbh._base import limits
from wfbh._read.archive import MEMBERS
from wfbh._read.formats.taxa.lineages import DEPTH
from wfbh._read.formats.taxa.matrix import NONZERO_COUNTS

CAPPED_COMMAND = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
from wfbh_rs._cli import main
main()
"""


def ladder(depth):
    return "(" * depth + "t0" + "".join(f",t{tip})" for tip in range(1, depth + 1)) + ";"


def test_a_ladder_100_000_deep(api, write):
    dag = api.read_dag(write(ladder(99_999)))
    assert (len(dag), dag.depth.max()) == (199_999, 100_000)
    p = np.where(dag.depth == 90_001, 1.0, 1e-9)
    assert api.weighted_focused_bh(p, dag).rejected.sum() == 2 * 90_000 - 1


def test_a_star_with_a_million_leaves(api, write):
    dag = api.read_dag(write(f"({','.join(f't{tip}' for tip in range(1_000_000))});"))
    p = np.where(np.arange(len(dag)) <= 1000, 1e-9, 0.9)
    assert api.weighted_focused_bh(p, dag, smoothing="simes").rejected.sum() == 1001


def repeated(start, piece, count, end=""):
    """Gzip members join up, so a huge file is made without ever being in memory."""
    block = (1 << 20) // len(piece) + 1
    members = [gzip.compress(text.encode()) for text in (start, piece * block, end)]
    return members[0] + members[1] * (count // block + 1) + members[2]


def edge_list(pairs):
    return "parent,child\n" + "".join(f"{parent},{child}\n" for parent, child in pairs)


def lone_edges(header, count):
    return header + "".join(f"a{k},b{k}\n" for k in range(count))


def shared_chain():
    return edge_list([(0, 2), (0, "t0"), *((node, node + 1) for node in range(11_000))])


def hourglass():
    """Shallow, so that only building the closure shows how large it is."""
    return edge_list(pair for k in range(7200) for pair in ((f"a{k}", "t0"), ("t0", f"b{k}")))


def bloated(name):
    """A workbook or an artifact, one of whose files inflates past the limit."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        file.writestr("u/metadata.yaml" if name.startswith("u/") else "xl/workbook.xml", "")
        with file.open(name, "w") as part:
            for _ in range(513):
                part.write(b" " * 2**20)
    return buffer.getvalue()


BIOM_START = '{"matrix_type":"sparse","rows":[{"id":"a"}],"columns":[{"id":"b"}],"data":['
PAST_A_LIMIT = {
    "nodes": (limits.NODES, "graph", lambda most: repeated("(", "a,", most, "a);")),
    "quoted nodes": (limits.NODES, "graph", lambda most: repeated("(", "'a':1[x],", most, "a);")),
    "terms": (limits.NODES, "graph", lambda most: repeated("", "[Term]\nid: a\n", most)),
    "listed nodes": (limits.NODES, "graph", lambda most: lone_edges("parent,child\n", most - 9)),
    "headless nodes": (limits.NODES, "graph", lambda most: lone_edges("", most - 9)),
    "edges": (limits.EDGES, "graph", lambda most: repeated("[Term]\nid: a\n", "is_a: b\n", most)),
    "bytes": (limits.FILE_BYTES, "graph", lambda most: repeated("", "a", 8 * most)),
    "workbook": (limits.FILE_BYTES, "table", lambda _: bloated("xl/sharedStrings.xml")),
    "line": (limits.LINE_LENGTH, "table", lambda most: repeated("id,p\n", "a", most, ",0.1\n")),
    "rows": (limits.TABLE_ROWS, "table", lambda most: repeated("id,p\n", "a,0.1\n", most + 2)),
    "cells": (
        limits.TABLE_CELLS,
        "table",
        lambda most: repeated("", "1," * 99 + "1\n", most // 90),
    ),
    "spaced cells": (
        limits.TABLE_CELLS,
        "table",
        lambda most: repeated("", "1 " * 99 + "1\n", most // 90),
    ),
    "translate table": (
        limits.NODES,
        "graph",
        lambda most: repeated("#NEXUS\nbegin trees; translate ", "1 a,", 20 * most, "1 a; end;"),
    ),
    "graphml nodes": (
        limits.NODES,
        "graph",
        lambda most: repeated("<graphml><graph>", '<node id="a"/>', most, "</graph></graphml>"),
    ),
    "json graph": (
        limits.JSON_VALUES,
        "graph",
        lambda most: repeated('{"children":[', '{"id":1},', most // 2, "{}]}"),
    ),
    "line of a graph": (limits.LINE_LENGTH, "graph", lambda most: repeated("", "a\t", 4 * most)),
    "line of cells": (limits.LINE_LENGTH, "table", lambda most: repeated("", "a\t", 4 * most)),
    "ranks": (DEPTH, "graph", lambda most: "id,taxonomy\na," + "k__A;" * (most + 1)),
    "members": (MEMBERS, "graph", lambda most: archive({f"u/{k}": "" for k in range(most + 1)}, 0)),
    "inflated member": (limits.FILE_BYTES, "graph", lambda _: bloated("u/data/tree.nwk")),
    "annotations": (
        limits.TABLE_ROWS,
        "items",
        lambda most: repeated("", "a\tGO:0000001\n", most + 2),
    ),
    "counts": (limits.TABLE_ROWS, "counts", lambda most: repeated("id,a,b\n", "a,1,2\n", most + 2)),
    "listed counts": (
        NONZERO_COUNTS,
        "counts",
        lambda most: repeated(BIOM_START, "[0,0,1],", most, "[0,0,1]]}"),
    ),
    "deep closure": (limits.CLOSURE_PAIRS, "smoothed", lambda _: shared_chain()),
    "wide closure": (limits.CLOSURE_PAIRS, "smoothed", lambda _: hourglass()),
    "ranked pairs": (limits.RANKED_PAIRS, "smoothed", lambda _: ladder(40_000)),
}


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's memory cap")
@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_past_a_limit(write, case):
    limit, role, make = PAST_A_LIMIT[case]
    path = write(make(limit.most))
    graph, pvalues = example_files("chlamydiae")
    one_row = write("id,p\nt0,0.1\n", "p.csv")
    arguments = {
        "graph": ["run", path, pvalues],
        "table": ["run", graph, path],
        "items": ["run", graph, pvalues, "--items", path],
        "counts": ["pvalues", "abundance", graph, path, graph.with_name("samples.csv")],
        "smoothed": ["run", path, one_row, "--unlisted", "one", "--smoothing", "simes"],
    }[role]
    # Each BLAS thread reserves address space, which the cap counts.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", CAPPED_COMMAND, *arguments]
    finished = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=600)
    assert finished.returncode == 2
    assert f"past the limit of {limit.most:,} {limit.what}" in finished.stderr


@pytest.mark.parametrize("start", ["", "parent,child\n", "My tree,2026\nparent,child\n"])
def test_an_edge_list_may_reach_the_node_limit(api, write, monkeypatch, start):
    monkeypatch.setattr(limits, "NODES", limits.NODES._replace(most=50))
    star = start + "".join(f"root,t{tip}\n" for tip in range(49))
    assert len(api.read_dag(write(star, "full.csv"))) == 50
    with pytest.raises(api.InputError, match=r"over\.csv is past the limit of 50 nodes"):
        api.read_dag(write(star + "root,extra\n", "over.csv"))


def test_other_columns_do_not_count_as_nodes(api, write, monkeypatch):
    monkeypatch.setattr(limits, "NODES", limits.NODES._replace(most=50))
    rows = "".join(f"n{tip},x{tip},t{tip},root\n" for tip in range(49))
    assert len(api.read_dag(write("label,note,child,parent\n" + rows, "wide.csv"))) == 50
