"""The NumPy engine. Its modules mirror those of the Rust core."""

from wfbh._engine.numpy.checks import copy_checked
from wfbh._engine.numpy.graph import NumpyGraph
from wfbh._engine.numpy.rank_test import NumpyRankTest
from wfbh._engine.protocol import Engine

NUMPY = Engine("numpy", NumpyGraph, copy_checked, NumpyRankTest)
