"""What a procedure found."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NoReturn, Self

from numpy.typing import NDArray

from wfbh._analysis.analysis import Analysis
from wfbh._analysis.findings import Findings
from wfbh._analysis.guarantee import Guarantee
from wfbh._analysis.record import Overview, Record
from wfbh._analysis.settings import Settings
from wfbh._base.errors import InputError, examples, quoted, whole_number
from wfbh._base.files import write_whole
from wfbh._base.lazy import Axes, DataFrame
from wfbh._base.suffixes import RESULT_SUFFIXES, TABLE_SUFFIXES, suffix_of
from wfbh._base.types import FilePath, Floats, Id, Mask, masked, read_only
from wfbh._graph.dag import Dag, indexed
from wfbh._render.summary import summary


class Result:
    """The discoveries of a procedure, and how they came about. Frozen.

    Arrays follow `nodes`. With many experiments they have one row each, and
    `result.experiment(name)` gives one of them as a result of its own.

    Examples
    --------
    >>> dag = wfbh.Dag.from_edges([("root", "a"), ("root", "b"), ("b", "c")])
    >>> result = wfbh.focused_bh({"root": 0.001, "a": 0.002, "b": 0.8, "c": 0.003}, dag)
    >>> result.discoveries
    ['root', 'a']
    >>> result.to_frame().set_index("id").loc["c", "blocked_by"]
    'b'
    """

    _findings: Findings

    def __init__(self, findings: Findings) -> None:
        vars(self)["_findings"] = findings

    @property
    def dag(self) -> Dag:
        """The graph that was tested: the user's, less the nodes that had no p-value."""
        return self._analysis.dag

    @property
    def nodes(self) -> tuple[Id, ...]:
        """The ids of the hypotheses."""
        return self.dag.nodes

    @property
    def rejected(self) -> Mask:
        """The mask of the discoveries."""
        return self._shaped(self._findings.outcome.rejected)

    @property
    def discoveries(self) -> list[Any]:
        """The ids of the discoveries; with many experiments, one list each."""
        found = [masked(indexed(self.dag).ids, row) for row in self._findings.outcome.rejected]
        return found[0] if self.experiments is None else found

    @property
    def selected(self) -> Mask:
        """The mask of the nodes within the threshold, before the filter."""
        return self._shaped(self._findings.outcome.selected)

    @property
    def threshold(self) -> float | Floats:
        """The largest selected weighted p-value, or 0. NaN if the procedure has no threshold."""
        thresholds = self._findings.outcome.thresholds
        return float(thresholds[0]) if self.experiments is None else read_only(thresholds)

    @property
    def p(self) -> Floats:
        """The p-values, with NA as 1. With `items`, their combination for each node."""
        return self._shaped(self._findings.p)

    @property
    def smoothed_p(self) -> Floats:
        """The p-values after smoothing; the same as `p` without it."""
        return self._shaped(self._findings.outcome.p)

    @property
    def weights(self) -> Floats:
        """The weights. They multiply the p-values, so a smaller one favours its node."""
        return self._shaped(self._findings.weights)

    @property
    def weighted_p(self) -> Floats:
        """What is compared with the threshold: `weights * smoothed_p`."""
        return self._shaped(self._findings.weighted_p)

    @property
    def adjusted(self) -> Floats:
        """The least q (or alpha) at which each node would be a discovery, the weights held fixed.

        Under "outer", `Clump` and functions, discoveries are not nested in q, so it is the least
        q at which the node is *selected*. NaN if the procedure has none.
        """
        return self._shaped(self._findings.adjusted)

    @property
    def guarantee(self) -> Guarantee:
        """What is known about the error rate under these settings."""
        return self._findings.guarantee

    @property
    def settings(self) -> Settings:
        """The settings, with the defaults filled in."""
        return self._findings.settings

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was repaired or left out on the way from the input."""
        return self._findings.warnings

    @property
    def experiments(self) -> Sequence[Id] | None:
        """The DataFrame's columns or the array's row numbers; None for one vector of p-values."""
        experiments = self._findings.data.experiments
        return None if experiments is None else tuple(experiments)

    def experiment(self, name: Id) -> Self:
        """One of `experiments`, as a result of its own.

        Parameters
        ----------
        name : hashable
            A column's name, or a row's number if the p-values were an array.

        Returns
        -------
        Result
            The result for that experiment alone, which can be plotted and saved in any format.

        Examples
        --------
        >>> wfbh.bh([[0.01, 0.9], [0.9, 0.01]]).experiment(1).discoveries
        [1]
        """
        names = self.experiments or ()
        if name not in names:
            known = examples(names, 10) or "none, as p was one vector"
            raise InputError(f"There is no experiment {quoted(name)}; there are: {known}.")
        return type(self)(self._findings.row(names.index(name)))

    def to_frame(self) -> DataFrame:
        """The result as a table, with the columns of a saved file.

        Returns
        -------
        pandas.DataFrame
            A row per node, or per experiment and node.

        Examples
        --------
        >>> result = wfbh.bh({"a": 0.001, "b": 0.02, "c": 0.8})
        >>> result.to_frame()["discovery"].tolist()
        [True, True, False]
        """
        import pandas as pd

        return pd.DataFrame(self._findings.record.columns())

    def save(self, path: FilePath) -> None:
        """Write the result to a file, whole or not at all.

        Parameters
        ----------
        path : str or path-like
            Its suffix chooses the format: a .tsv, .csv, .json, .xlsx or .graphml table, an .html
            report, or a .svg, .png or .pdf picture; for `clades`, also a .nwk tree or an .itol
            dataset.

        Examples
        --------
        >>> result = wfbh.bh({"a": 0.001, "b": 0.02, "c": 0.8})
        >>> result.save("result.tsv")
        >>> wfbh.read_pvalues("result.tsv").to_dict()
        {'a': 0.001, 'b': 0.02, 'c': 0.8}
        """
        write_whole({path: self._bytes(suffix_of(path, RESULT_SUFFIXES))})

    def plot(self, ax: Axes | None = None, *, max_nodes: int = 60, kind: str | None = None) -> Axes:
        """Draw the result.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made, of the size that the picture needs.
        max_nodes : int, default 60
            The most nodes to show. Of a larger graph, the top discoveries and their ancestors.
        kind : str, optional
            By default a workflow's first picture, or else "hierarchy", which every result has.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that hold the picture.

        Examples
        --------
        >>> result = wfbh.bh({"a": 0.001, "b": 0.02, "c": 0.8})
        >>> result.plot().figure.savefig("result.png")
        """
        from wfbh._render.plots.pictures import draw

        return draw(self._single("A picture").record, kind, ax, max_nodes)

    def summary(self, top: int = 10) -> str:
        """What the command prints: sources, settings, the guarantee and the top discoveries.

        Parameters
        ----------
        top : int, default 10
            How many discoveries to list.

        Returns
        -------
        str
            Lines of plain text.

        Examples
        --------
        >>> result = wfbh.bh({"a": 0.001, "b": 0.02, "c": 0.8})
        >>> result.summary().splitlines()[0]
        'BH: 2 discoveries among 3 hypotheses at q = 0.05'
        """
        return summary(self._shown, self._shown.sources, whole_number("top", top, 0))

    def __repr__(self) -> str:
        return summary(self._shown, (), top=5)

    def _repr_html_(self) -> str:
        from wfbh._render.report import notebook_table

        return notebook_table(self._shown)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("A Result is frozen.")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("A Result is frozen.")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._findings,)

    def _shaped(self, matrix: NDArray[Any]) -> NDArray[Any]:
        return read_only(matrix[0] if self._findings.data.experiments is None else matrix)

    @property
    def _analysis(self) -> Analysis:
        return self._findings.analysis

    @property
    def _shown(self) -> Overview | Record:
        """Many experiments are shown without their nodes, which would take long to work out."""
        return self._findings.record if self.experiments is None else self._findings.overview

    def _single(self, what: str) -> Findings:
        if self.experiments is not None:
            raise InputError(f"{what} shows one experiment; pick it with result.experiment(name).")
        return self._findings

    def _bytes(self, suffix: str, max_nodes: int = 60, kind: str | None = None) -> bytes:
        from wfbh._render.export import record_bytes

        findings = self._findings if suffix in TABLE_SUFFIXES else self._single(f"A {suffix} file")
        return record_bytes(findings.record, suffix, max_nodes, kind)
