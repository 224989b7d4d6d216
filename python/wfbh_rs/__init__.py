"""False discovery rate control on hierarchies, on the Rust engine: a drop-in for `wfbh`."""

from wfbh import (
    Annotations,
    Clump,
    Groups,
    Guarantee,
    InputError,
    InputWarning,
    Monotonic,
    Result,
    Screen,
    Settings,
    plot_fdp,
    plot_simulation,
    read_annotations,
    read_counts,
    read_pvalues,
    read_samples,
)
from wfbh._api import Api as _Api
from wfbh._version import version as _read_version
from wfbh_rs._engine import Dag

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
