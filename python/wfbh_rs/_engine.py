"""The Rust engine, and the Dag that it builds."""

import wfbh
from wfbh._engine.protocol import Engine
from wfbh_rs import _native

RUST = Engine("rust", _native.Graph, _native.copy_checked, _native.RankTest)


class Dag(wfbh.Dag):
    __doc__ = wfbh.Dag.__doc__
    _engine = RUST
