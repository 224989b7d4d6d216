"""Noise from a factor model."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from wfbh._base.errors import InputError, counted, examples, quoted
from wfbh._base.lazy import DataFrame
from wfbh._base.types import is_pandas, masked
from wfbh._engine.simulation import FactorNoise
from wfbh._graph.dag import Dag
from wfbh._simulation.population import Population

_ROUNDING = 1e-9


class Factors:
    """Noise for `simulate` in which the nodes share a few normal factors.

    With factors F and a Z of its own, a node's noise is `row @ F + sqrt(1 - row @ row) * Z`. So it
    has a variance of 1, and the correlation of two nodes is the product of their rows.

    Parameters
    ----------
    loadings : array or pandas.DataFrame
        A row per node and a column per factor. An array follows `dag.nodes`, and a DataFrame has
        the nodes' ids as its index. The squares of a row sum to at most 1.

    Examples
    --------
    >>> opposed = wfbh.Factors([[0.9], [-0.9]] * 275)
    >>> table = wfbh.simulate("wide_tree", methods="bh", noise=opposed, replicates=200)
    >>> bool(table["fdr"][0] < 0.1)
    True
    """

    def __init__(self, loadings: ArrayLike | DataFrame) -> None:
        has_ids = is_pandas(loadings, "DataFrame") or is_pandas(loadings, "Series")
        self._ids = loadings.index.tolist() if has_ids else None  # type: ignore[union-attr]
        try:
            matrix = np.array(loadings, dtype=np.float64, order="C")
        except (TypeError, ValueError) as error:
            raise InputError(f"The loadings must be a matrix of numbers, but: {error}.") from None
        if matrix.ndim not in (1, 2) or not matrix.size:
            raise InputError(
                "The loadings must have a row per node and a column per factor; "
                f"got the shape {matrix.shape}."
            )
        self._matrix = matrix.reshape(len(matrix), -1)
        with np.errstate(over="ignore"):
            squares = np.square(self._matrix).sum(axis=1)
        for row in np.flatnonzero(~(squares <= 1 + _ROUNDING))[:1].tolist():
            name = row if self._ids is None else self._ids[row]
            raise InputError(
                "The squares of a node's loadings must sum to at most 1, its whole variance; "
                f"in the row {quoted(name)} they sum to {squares[row]:.6g}."
            )

    def __repr__(self) -> str:
        nodes, factors = self._matrix.shape
        return f"<Factors: {counted(factors, 'factor')} on {counted(nodes, 'node')}>"


def factor_noise(factors: Factors, dag: Dag) -> FactorNoise:
    matrix = factors._matrix
    if factors._ids is not None:
        rows = Population(dag, dag).rows_by_node(factors._ids, "the loadings")
        if (rows < 0).any():
            raise InputError(
                f"The loadings have no row for {examples(masked(dag.nodes, rows < 0))}."
            )
        matrix = matrix[rows]
    elif len(matrix) != len(dag):
        raise InputError(
            f"The loadings have {counted(len(matrix), 'row')}, but the graph has "
            f"{counted(len(dag), 'node')}. Give one per node, in the order of dag.nodes."
        )
    return FactorNoise(np.sqrt(np.maximum(1 - np.square(matrix).sum(axis=1), 0)), matrix)
