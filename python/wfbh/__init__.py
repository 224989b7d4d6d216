"""False discovery rate control on hierarchies, in pure Python on NumPy.

`import wfbh_rs as wfbh` gives the same names and the same answers from the Rust engine.
"""

from wfbh._api import Api as _Api
from wfbh._errors import InputError, InputWarning
from wfbh._graph.annotations import Annotations
from wfbh._graph.dag import Dag
from wfbh._io.annotations import read_annotations
from wfbh._io.counts import read_counts
from wfbh._io.pvalues import read_pvalues
from wfbh._io.samples import read_samples
from wfbh._plot.api import plot_fdp, plot_simulation
from wfbh._testing.filters import Clump, Monotonic, Screen
from wfbh._testing.groups import Groups
from wfbh._testing.guarantee import Guarantee
from wfbh._testing.result import Result
from wfbh._testing.settings import Settings
from wfbh._version import version as _read_version

_api = _Api(Dag)
weighted_focused_bh = _api.weighted_focused_bh
focused_bh = _api.focused_bh
bh = _api.bh
storey_bh = _api.storey_bh
dagger = _api.dagger
yekutieli = _api.yekutieli
smooth = _api.smooth
compare = _api.compare
simulate = _api.simulate
read_dag = _api.read_dag
abundance_test = _api.abundance_test
global_test = _api.global_test
overrepresentation = _api.overrepresentation
plot_discoveries = _api.plot_discoveries

__all__ = [
    "Annotations",
    "Clump",
    "Dag",
    "Groups",
    "Guarantee",
    "InputError",
    "InputWarning",
    "Monotonic",
    "Result",
    "Screen",
    "Settings",
    "abundance_test",
    "bh",
    "compare",
    "dagger",
    "focused_bh",
    "global_test",
    "overrepresentation",
    "plot_discoveries",
    "plot_fdp",
    "plot_simulation",
    "read_annotations",
    "read_counts",
    "read_dag",
    "read_pvalues",
    "read_samples",
    "simulate",
    "smooth",
    "storey_bh",
    "weighted_focused_bh",
    "yekutieli",
]


def __getattr__(name: str) -> str:
    # On demand, because reading the package's metadata slows every start.
    if name == "__version__":
        return _read_version()
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
