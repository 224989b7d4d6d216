"""Types of the heavy libraries, for annotations. Each is imported only if its hint is resolved."""

from importlib import import_module  # noqa: F401  (the references below call it)
from typing import TYPE_CHECKING, Any, ForwardRef, TypeAlias

if TYPE_CHECKING:
    import matplotlib.axes
    import networkx as nx
    import pandas as pd

    Axes: TypeAlias = matplotlib.axes.Axes
    DataFrame: TypeAlias = pd.DataFrame
    DiGraph: TypeAlias = nx.DiGraph[Any]
    Series: TypeAlias = pd.Series[Any]
else:
    Axes = ForwardRef("import_module('matplotlib.axes').Axes", module=__name__)
    DataFrame = ForwardRef("import_module('pandas').DataFrame", module=__name__)
    DiGraph = ForwardRef("import_module('networkx').DiGraph", module=__name__)
    Series = ForwardRef("import_module('pandas').Series", module=__name__)
