"""From the arguments of `certify` to the tested p-values and the list's place among them."""

import os
from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from wfbh._analysis.alignment import align
from wfbh._analysis.analysis import Detail
from wfbh._analysis.findings import Findings
from wfbh._analysis.sources import source
from wfbh._base.errors import InputError, counted, examples, quoted
from wfbh._base.notes import Note, announce
from wfbh._base.types import Floats, Id, Positions, is_pandas, masked
from wfbh._graph.dag import Dag, indexed
from wfbh._graph.ids import as_text
from wfbh._graph.matching import find_nodes
from wfbh._graph.package import Package
from wfbh._graph.spellings import term_id
from wfbh._result import Result

_MOST_NAMED = 10


class Tested(NamedTuple):
    dag: Dag
    p: Floats
    sources: list[Detail]
    notes: list[str]
    findings: Findings | None
    """Where the p-values came in a result."""


def tested_from(package: Package, p: Any) -> Tested:
    if isinstance(p, Result):
        findings = p._single("A certificate")
        return Tested(p.dag, p.p, list(findings.extras.sources), list(p.warnings), findings)
    data = align(package.dag_type, p, None)
    if data.experiments is not None:
        raise InputError("A list is certified in one experiment; pass one vector of p-values.")
    data = data.checked(package.engine)
    return Tested(data.scope.tested, data.p[0], source("P-values", p, "id"), data.notes, None)


def positions_of(chosen: Any, tested: Tested) -> Positions:
    """Of each listed hypothesis once, from the smallest p up. Adds to the sources and the notes."""
    ids = _listed_ids(chosen, tested)
    remarks: list[Note] = []
    try:
        found = find_nodes(tested.dag, ids, "the list", remarks, is_data=False)
        untested = masked(ids, found < 0)
    except InputError:  # Most of them are unknown.
        known = _spellings(tested.dag)
        if not (untested := [key for key in ids if term_id(as_text(key)) not in known]):
            raise
    if untested:
        raise InputError(
            f"{counted(len(untested), 'id on the list was', 'ids on the list were')} not tested: "
            f"{examples(untested, _MOST_NAMED)}. The tested ids look like "
            f"{examples(indexed(tested.dag).ids)}. Give the p-values of every hypothesis that was "
            "tested, and a list from among them."
        )
    announce(remarks, tested.notes)
    found = np.unique(found)
    return found[np.argsort(tested.p[found], kind="stable")]


def _listed_ids(chosen: Any, tested: Tested) -> list[Id]:
    if isinstance(chosen, Result):
        chosen._single("A certificate")
        return chosen.discoveries
    if isinstance(chosen, str | os.PathLike) or is_pandas(chosen, "DataFrame"):
        return _read(chosen, tested)
    if isinstance(chosen, bytes) or not isinstance(chosen, Iterable):
        raise InputError(f"chosen must be ids, a result, a table or a file; got {quoted(chosen)}.")
    return _ids_or_mask(chosen, tested)


def _ids_or_mask(chosen: Any, tested: Tested) -> list[Id]:
    values: list[Any] = chosen.tolist() if hasattr(chosen, "tolist") else list(chosen)
    if not values or not all(isinstance(value, bool | np.bool_) for value in values):
        return values
    ids = chosen.index.tolist() if is_pandas(chosen, "Series") else indexed(tested.dag).ids
    if len(values) != len(ids):
        raise InputError(f"A mask needs an entry for each of the {len(ids):,} tested hypotheses.")
    return masked(ids, np.array(values))


def _read(chosen: Any, tested: Tested) -> list[Id]:
    from wfbh._read.chosen import chosen_in_frame, read_chosen

    known = cache(lambda: _spellings(tested.dag))
    read = chosen_in_frame if is_pandas(chosen, "DataFrame") else read_chosen
    listed = read(chosen, lambda cell: term_id(cell) in known())
    tested.sources.append(("List", listed.source))
    tested.notes.extend(listed.notes)
    return list(listed.ids)


def _spellings(dag: Dag) -> set[Id]:
    return {term_id(as_text(node)) for node in indexed(dag).ids}
