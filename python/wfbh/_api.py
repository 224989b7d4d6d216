"""The public names: where each is written, and how a package comes by it.

A name is imported when it is first used, so that no run waits for the parts that it does not need.
`wfbh/__init__.py` lists the same names for type checkers.
"""

import sys
from importlib import import_module
from typing import Any

HOMES = {
    "Annotations": "wfbh._genes.annotations",
    "Clump": "wfbh._analysis.filters",
    "CutTableWarning": "wfbh._base.errors",
    "Groups": "wfbh._analysis.groups",
    "Guarantee": "wfbh._analysis.guarantee",
    "HommelResult": "wfbh._procedures.hommel",
    "InputError": "wfbh._base.errors",
    "InputWarning": "wfbh._base.errors",
    "Inspection": "wfbh._workflows.inspect",
    "Method": "wfbh._procedures.registry",
    "Monotonic": "wfbh._analysis.filters",
    "ProminentWarning": "wfbh._base.errors",
    "Result": "wfbh._result",
    "Screen": "wfbh._analysis.filters",
    "Settings": "wfbh._analysis.settings",
    "abundance_test": "wfbh._pvalues.abundance",
    "bh": "wfbh._procedures.bh",
    "clade_test": "wfbh._workflows.clades.api",
    "clades": "wfbh._workflows.clades.api",
    "compare": "wfbh._workflows.compare",
    "dagger": "wfbh._procedures.dagger",
    "enrich": "wfbh._workflows.enrichment.api",
    "focus_level": "wfbh._procedures.focus_level",
    "focused_bh": "wfbh._procedures.focused_bh",
    "global_test": "wfbh._pvalues.global_test",
    "hommel": "wfbh._procedures.hommel",
    "inheritance": "wfbh._procedures.inheritance",
    "inspect": "wfbh._workflows.inspect",
    "lookahead": "wfbh._procedures.lookahead",
    "lynch_guo": "wfbh._procedures.lynch_guo",
    "meijer_goeman": "wfbh._procedures.meijer_goeman",
    "meinshausen": "wfbh._procedures.meinshausen",
    "methods": "wfbh._procedures.registry",
    "overrepresentation": "wfbh._pvalues.overrepresentation",
    "plot_discoveries": "wfbh._workflows.compare",
    "plot_fdp": "wfbh._workflows.plots",
    "plot_simulation": "wfbh._workflows.plots",
    "read_annotations": "wfbh._read.annotations",
    "read_counts": "wfbh._read.counts",
    "read_dag": "wfbh._read.graphs",
    "read_genes": "wfbh._read.genes",
    "read_groups": "wfbh._read.lists",
    "read_ids": "wfbh._read.lists",
    "read_numbers": "wfbh._read.lists",
    "read_pvalues": "wfbh._read.pvalues",
    "read_sample_sheet": "wfbh._read.samples",
    "read_samples": "wfbh._read.samples",
    "read_taxonomy": "wfbh._read.counts",
    "render": "wfbh._workflows.render",
    "simulate": "wfbh._simulation.api",
    "smooth": "wfbh._pvalues.smoothing",
    "star": "wfbh._procedures.star",
    "storey_bh": "wfbh._procedures.storey_bh",
    "structured_holm": "wfbh._procedures.structured_holm",
    "tree_bh": "wfbh._procedures.tree_bh",
    "weighted_focused_bh": "wfbh._procedures.weighted_focused_bh",
    "yekutieli": "wfbh._procedures.yekutieli",
}
NAMES = sorted(["Dag", *HOMES])


def look_up(package: str, dag_home: str, name: str) -> Any:
    """A package's `__getattr__`. A function whose first argument is `package` is bound to it."""
    if name == "__version__":
        from wfbh._base.version import version

        return version()
    if name not in NAMES:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    found = getattr(import_module(HOMES.get(name, dag_home)), name)
    if next(iter(getattr(found, "__annotations__", ())), None) == "package":
        from wfbh._graph.package import Package

        found = Package(package, import_module(dag_home).Dag).export(found)
    return vars(sys.modules[package]).setdefault(name, found)
