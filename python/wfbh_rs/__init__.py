"""False discovery rate control on hierarchies, on the Rust engine: a drop-in for `wfbh`."""

import typing as _typing

from wfbh import (
    Annotations,
    Clump,
    Groups,
    Guarantee,
    HommelResult,
    InputError,
    InputWarning,
    Inspection,
    Method,
    Monotonic,
    Result,
    Screen,
    Settings,
    _api,
    methods,
    plot_fdp,
    plot_simulation,
    read_annotations,
    read_counts,
    read_genes,
    read_groups,
    read_ids,
    read_numbers,
    read_pvalues,
    read_sample_sheet,
    read_samples,
    read_taxonomy,
    render,
)
from wfbh._base.version import version as _read_version
from wfbh._graph.package import Package as _Package

# A graph from either package works in both, so to a type checker they are one class.
if _typing.TYPE_CHECKING:
    from wfbh import Dag
else:
    from wfbh_rs._engine import Dag

_export = _Package(__name__, Dag).export
weighted_focused_bh = _export(_api.weighted_focused_bh)
focused_bh = _export(_api.focused_bh)
bh = _export(_api.bh)
storey_bh = _export(_api.storey_bh)
dagger = _export(_api.dagger)
yekutieli = _export(_api.yekutieli)
lookahead = _export(_api.lookahead)
meijer_goeman = _export(_api.meijer_goeman)
structured_holm = _export(_api.structured_holm)
meinshausen = _export(_api.meinshausen)
inheritance = _export(_api.inheritance)
focus_level = _export(_api.focus_level)
hommel = _export(_api.hommel)
lynch_guo = _export(_api.lynch_guo)
tree_bh = _export(_api.tree_bh)
star = _export(_api.star)
smooth = _export(_api.smooth)
compare = _export(_api.compare)
inspect = _export(_api.inspect)
simulate = _export(_api.simulate)
read_dag = _export(_api.read_dag)
abundance_test = _export(_api.abundance_test)
global_test = _export(_api.global_test)
overrepresentation = _export(_api.overrepresentation)
enrich = _export(_api.enrich)
clades = _export(_api.clades)
clade_test = _export(_api.clade_test)
plot_discoveries = _export(_api.plot_discoveries)

__all__ = [
    "Annotations",
    "Clump",
    "Dag",
    "Groups",
    "Guarantee",
    "HommelResult",
    "InputError",
    "InputWarning",
    "Inspection",
    "Method",
    "Monotonic",
    "Result",
    "Screen",
    "Settings",
    "abundance_test",
    "bh",
    "clade_test",
    "clades",
    "compare",
    "dagger",
    "enrich",
    "focus_level",
    "focused_bh",
    "global_test",
    "hommel",
    "inheritance",
    "inspect",
    "lookahead",
    "lynch_guo",
    "meijer_goeman",
    "meinshausen",
    "methods",
    "overrepresentation",
    "plot_discoveries",
    "plot_fdp",
    "plot_simulation",
    "read_annotations",
    "read_counts",
    "read_dag",
    "read_genes",
    "read_groups",
    "read_ids",
    "read_numbers",
    "read_pvalues",
    "read_sample_sheet",
    "read_samples",
    "read_taxonomy",
    "render",
    "simulate",
    "smooth",
    "star",
    "storey_bh",
    "structured_holm",
    "tree_bh",
    "weighted_focused_bh",
    "yekutieli",
]

# Hidden from type checkers, which would otherwise accept any misspelt name.
if _typing.TYPE_CHECKING:
    __version__: str
else:

    def __getattr__(name: str) -> str:
        # On demand, because reading the package's metadata slows every start.
        if name == "__version__":
            return _read_version()
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
