"""Results, tables and plots as the content of a file."""

from __future__ import annotations

from typing import Any, Literal, TypeAlias

from wfbh._base.errors import InputError, one_of
from wfbh._base.lazy import Axes, DataFrame
from wfbh._base.suffixes import PICTURE_SUFFIXES, RESULT_SUFFIXES, TABLE_SUFFIXES
from wfbh._base.types import is_pandas
from wfbh._result import Result

FileFormat: TypeAlias = Literal[
    "tsv", "csv", "json", "xlsx", "graphml", "html", "htm", "svg", "png", "pdf", "nwk", "itol"
]


def render(
    value: Result | DataFrame | Axes,
    format: FileFormat,
    *,
    max_nodes: int = 60,
    kind: str | None = None,
) -> bytes:
    """The content of the file that the command would write, in which users' text stays text.

    Parameters
    ----------
    value : Result, pandas.DataFrame or matplotlib.axes.Axes
        A result takes any format. A DataFrame, without its index, takes those of tables, and axes
        those of pictures.
    format : str
        A suffix without its dot, such as "tsv", "xlsx", "html" or "svg".
    max_nodes : int, default 60
        The most nodes in a result's picture.
    kind : str, optional
        Which of a result's pictures to draw, as in `Result.plot`.

    Returns
    -------
    bytes
        The file's content.

    Examples
    --------
    >>> wfbh.render(wfbh.bh([0.01, 0.9]), "csv").decode().splitlines()[1]
    '0,,1,0.01,0.01,1.0,0.01,0.02,true,true,'
    """
    if isinstance(value, Result):
        return value._bytes(_suffix(format, RESULT_SUFFIXES), max_nodes, kind)
    other: Any = value
    if is_pandas(other, "DataFrame"):
        from wfbh._render.tables import table_bytes

        return table_bytes(dict(other.items()), _suffix(format, TABLE_SUFFIXES), other.attrs)
    if not hasattr(other, "figure"):
        raise InputError(f"render takes a result, a DataFrame or axes; got {type(value).__name__}.")
    from wfbh._render.plots.files import figure_bytes

    return figure_bytes(other, _suffix(format, PICTURE_SUFFIXES))


def _suffix(format: str, suffixes: tuple[str, ...]) -> str:
    return "." + one_of("format", format, [suffix[1:] for suffix in suffixes])
