"""`certify`."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from wfbh._analysis.settings import DEPENDENCES
from wfbh._base.errors import one_of, real_number
from wfbh._base.lazy import DataFrame
from wfbh._base.options import Dependence
from wfbh._base.progress import progress_bar
from wfbh._base.types import FilePath, Id
from wfbh._graph.dag import indexed
from wfbh._graph.package import Package
from wfbh._procedures.e_closure import CalibratedRefuter, SimesRefuter, longest_run
from wfbh._procedures.running import PValues
from wfbh._result import Result
from wfbh._workflows.certify import wording
from wfbh._workflows.certify.certificate import Certificate
from wfbh._workflows.certify.inputs import positions_of, tested_from


def certify(
    package: Package,
    p: PValues | Result,
    chosen: Iterable[Id] | Result | DataFrame | FilePath,
    q: float = 0.05,
    dependence: Dependence = "positive",
) -> Certificate:
    """Tell whether a list keeps its false discovery rate, however it was chosen.

    The list may be pruned by hand or by a program such as REVIGO, and you may try as many lists as
    you like. Only `q` and `dependence` must be fixed before you look. For a short list the check
    is about as strict as Bonferroni's correction.

    Parameters
    ----------
    p : array, mapping, pandas.Series or Result
        The p-value of every hypothesis that was tested. The ids of an array are 0, 1, 2, ... Of a
        result, `result.p` is used, which is neither smoothed nor weighted. NaN counts as 1.
    chosen : iterable of ids, mask, Result, pandas.DataFrame or path
        The list. A file holds an id on each line, or a table of results. Of a result or a table
        that wfbh made, the discoveries are taken; of REVIGO's table, the terms that it kept; and
        of any other table, all rows.
    q : float, default 0.05
        The target false discovery rate.
    dependence : {"positive", "independent", "across_depths", "arbitrary"}, default "positive"
        What can be said of the p-values. The first two share one check, as do the last two.

    Returns
    -------
    Certificate
        Whether the list `holds`, its `largest` part that does, and the `guarantee`.

    Raises
    ------
    InputError
        If an id on the list was not tested.

    References
    ----------
    Xu, Solari, Fischer, de Heide, Ramdas and Goeman, arXiv:2509.02517.

    Examples
    --------
    >>> p = {"a": 0.0001, "b": 0.002, "c": 0.04, "d": 0.5, "e": 0.9}
    >>> wfbh.certify(p, ["a", "b"]).holds
    True
    >>> certificate = wfbh.certify(p, ["a", "c"])
    >>> certificate.holds, certificate.largest
    (False, ['a'])
    """
    q = real_number("q", q, 0, 1, ends=False)
    one_of("dependence", dependence, DEPENDENCES)
    tested = tested_from(package, p)
    positions = positions_of(chosen, tested)
    kind = SimesRefuter if dependence in wording.POSITIVE else CalibratedRefuter
    refuter = kind(tested.p[positions], np.delete(tested.p, positions), q)
    with progress_bar("Shortening the list", len(positions), None) as advance:
        length = longest_run(refuter, len(positions), advance)
    ids = [indexed(tested.dag).ids[position] for position in positions.tolist()]
    holds, guarantee = length == len(ids), wording.if_it_holds(tested, q, dependence)
    return Certificate(
        holds=holds,
        largest=ids[:length],
        guarantee=guarantee if holds else wording.if_it_fails(guarantee, has_part=length > 0),
        chosen=dict(zip(ids, tested.p[positions].tolist(), strict=True)),
        hypotheses=len(tested.p),
        q=q,
        dependence=dependence,
        sources=tuple(tested.sources),
        warnings=tuple(dict.fromkeys(tested.notes)),
    )
