"""False discovery rate control on hierarchies, in pure Python on NumPy.

`import wfbh_rs as wfbh` gives the same names and the same answers from the Rust engine.
"""

import typing as _typing

from wfbh import _api
from wfbh._analysis.filters import Clump, Monotonic, Screen
from wfbh._analysis.groups import Groups
from wfbh._analysis.guarantee import Guarantee
from wfbh._analysis.settings import Settings
from wfbh._base.errors import InputError, InputWarning
from wfbh._base.version import version as _read_version
from wfbh._graph.annotations import Annotations
from wfbh._graph.dag import Dag
from wfbh._graph.package import Package as _Package
from wfbh._procedures.hommel import HommelResult
from wfbh._procedures.registry import Method, methods
from wfbh._read.annotations import read_annotations
from wfbh._read.counts import read_counts, read_taxonomy
from wfbh._read.genes import read_genes
from wfbh._read.lists import read_groups, read_ids, read_numbers
from wfbh._read.pvalues import read_pvalues
from wfbh._read.samples import read_sample_sheet, read_samples
from wfbh._result import Result
from wfbh._workflows.inspect import Inspection
from wfbh._workflows.plots import plot_fdp, plot_simulation
from wfbh._workflows.render import render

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
