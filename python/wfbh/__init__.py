"""False discovery rate control on hierarchies, in pure Python on NumPy.

`import wfbh_rs as wfbh` gives the same names and the same answers from the Rust engine.
"""

import typing as _typing

from wfbh import _api

# What `_api.look_up` does on demand. Type checkers must not see `__getattr__`, or they would
# accept any misspelt name.
if _typing.TYPE_CHECKING:
    from wfbh._analysis.distinct import Distinct as Distinct
    from wfbh._analysis.filters import Clump as Clump
    from wfbh._analysis.filters import Monotonic as Monotonic
    from wfbh._analysis.filters import Screen as Screen
    from wfbh._analysis.groups import Groups as Groups
    from wfbh._analysis.guarantee import Guarantee as Guarantee
    from wfbh._analysis.settings import Settings as Settings
    from wfbh._base.errors import CutTableWarning as CutTableWarning
    from wfbh._base.errors import InputError as InputError
    from wfbh._base.errors import InputWarning as InputWarning
    from wfbh._base.errors import ProminentWarning as ProminentWarning
    from wfbh._genes.annotations import Annotations as Annotations
    from wfbh._graph.dag import Dag as Dag
    from wfbh._graph.package import Package as _Package
    from wfbh._procedures.bh import bh as _bh
    from wfbh._procedures.dagger import dagger as _dagger
    from wfbh._procedures.focus_level import focus_level as _focus_level
    from wfbh._procedures.focused_bh import focused_bh as _focused_bh
    from wfbh._procedures.hommel import HommelResult as HommelResult
    from wfbh._procedures.hommel import hommel as _hommel
    from wfbh._procedures.inheritance import inheritance as _inheritance
    from wfbh._procedures.lookahead import lookahead as _lookahead
    from wfbh._procedures.lynch_guo import lynch_guo as _lynch_guo
    from wfbh._procedures.meijer_goeman import meijer_goeman as _meijer_goeman
    from wfbh._procedures.meinshausen import meinshausen as _meinshausen
    from wfbh._procedures.registry import Method as Method
    from wfbh._procedures.registry import methods as methods
    from wfbh._procedures.star import star as _star
    from wfbh._procedures.storey_bh import storey_bh as _storey_bh
    from wfbh._procedures.structured_holm import structured_holm as _structured_holm
    from wfbh._procedures.tree_bh import tree_bh as _tree_bh
    from wfbh._procedures.weighted_focused_bh import weighted_focused_bh as _weighted_focused_bh
    from wfbh._procedures.yekutieli import yekutieli as _yekutieli
    from wfbh._pvalues.abundance import abundance_test as _abundance_test
    from wfbh._pvalues.global_test import global_test as _global_test
    from wfbh._pvalues.overrepresentation import overrepresentation as _overrepresentation
    from wfbh._pvalues.smoothing import smooth as _smooth
    from wfbh._read.annotations import read_annotations as read_annotations
    from wfbh._read.counts import read_counts as read_counts
    from wfbh._read.counts import read_taxonomy as read_taxonomy
    from wfbh._read.expression import read_expression as read_expression
    from wfbh._read.genes import read_genes as read_genes
    from wfbh._read.graphs import read_dag as _read_dag
    from wfbh._read.lists import read_groups as read_groups
    from wfbh._read.lists import read_ids as read_ids
    from wfbh._read.lists import read_numbers as read_numbers
    from wfbh._read.pvalues import read_pvalues as read_pvalues
    from wfbh._read.samples import read_sample_sheet as read_sample_sheet
    from wfbh._read.samples import read_samples as read_samples
    from wfbh._result import Result as Result
    from wfbh._simulation.api import simulate as _simulate
    from wfbh._simulation.factors import Factors as Factors
    from wfbh._simulation.functions import Batched as Batched
    from wfbh._workflows.certify.api import certify as _certify
    from wfbh._workflows.certify.certificate import Certificate as Certificate
    from wfbh._workflows.clades.api import clade_test as _clade_test
    from wfbh._workflows.clades.api import clades as _clades
    from wfbh._workflows.compare import compare as _compare
    from wfbh._workflows.compare import plot_discoveries as _plot_discoveries
    from wfbh._workflows.enrichment.api import enrich as _enrich
    from wfbh._workflows.inspect import Inspection as Inspection
    from wfbh._workflows.inspect import inspect as _inspect
    from wfbh._workflows.pathways.api import pathways as _pathways
    from wfbh._workflows.pathways.gene_test import gene_test as gene_test
    from wfbh._workflows.plots import plot_fdp as plot_fdp
    from wfbh._workflows.plots import plot_simulation as plot_simulation
    from wfbh._workflows.render import render as render

    __version__: str
    _export = _Package(__name__, Dag).export
    abundance_test = _export(_abundance_test)
    bh = _export(_bh)
    certify = _export(_certify)
    clade_test = _export(_clade_test)
    clades = _export(_clades)
    compare = _export(_compare)
    dagger = _export(_dagger)
    enrich = _export(_enrich)
    focus_level = _export(_focus_level)
    focused_bh = _export(_focused_bh)
    global_test = _export(_global_test)
    hommel = _export(_hommel)
    inheritance = _export(_inheritance)
    inspect = _export(_inspect)
    lookahead = _export(_lookahead)
    lynch_guo = _export(_lynch_guo)
    meijer_goeman = _export(_meijer_goeman)
    meinshausen = _export(_meinshausen)
    overrepresentation = _export(_overrepresentation)
    plot_discoveries = _export(_plot_discoveries)
    read_dag = _export(_read_dag)
    pathways = _export(_pathways)
    simulate = _export(_simulate)
    smooth = _export(_smooth)
    star = _export(_star)
    storey_bh = _export(_storey_bh)
    structured_holm = _export(_structured_holm)
    tree_bh = _export(_tree_bh)
    weighted_focused_bh = _export(_weighted_focused_bh)
    yekutieli = _export(_yekutieli)
else:
    __all__ = list(_api.NAMES)

    def __getattr__(name):
        return _api.look_up(__name__, "wfbh._graph.dag", name)

    def __dir__():
        return sorted({*globals(), *__all__})
