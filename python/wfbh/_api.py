"""The functions that need an engine. Each package exports them on its own."""

from wfbh._procedures.bh import bh as bh
from wfbh._procedures.dagger import dagger as dagger
from wfbh._procedures.focus_level import focus_level as focus_level
from wfbh._procedures.focused_bh import focused_bh as focused_bh
from wfbh._procedures.hommel import hommel as hommel
from wfbh._procedures.inheritance import inheritance as inheritance
from wfbh._procedures.lookahead import lookahead as lookahead
from wfbh._procedures.lynch_guo import lynch_guo as lynch_guo
from wfbh._procedures.meijer_goeman import meijer_goeman as meijer_goeman
from wfbh._procedures.meinshausen import meinshausen as meinshausen
from wfbh._procedures.star import star as star
from wfbh._procedures.storey_bh import storey_bh as storey_bh
from wfbh._procedures.structured_holm import structured_holm as structured_holm
from wfbh._procedures.tree_bh import tree_bh as tree_bh
from wfbh._procedures.weighted_focused_bh import weighted_focused_bh as weighted_focused_bh
from wfbh._procedures.yekutieli import yekutieli as yekutieli
from wfbh._pvalues.abundance import abundance_test as abundance_test
from wfbh._pvalues.global_test import global_test as global_test
from wfbh._pvalues.overrepresentation import overrepresentation as overrepresentation
from wfbh._pvalues.smoothing import smooth as smooth
from wfbh._read.graphs import read_dag as read_dag
from wfbh._simulation.api import simulate as simulate
from wfbh._workflows.compare import compare as compare
from wfbh._workflows.compare import plot_discoveries as plot_discoveries
from wfbh._workflows.inspect import inspect as inspect
