"""The NumPy engine. Its modules mirror those of the Rust core."""

from wfbh._engine import Engine
from wfbh._numpy.checks import copy_checked
from wfbh._numpy.graph import Graph

NUMPY = Engine("numpy", Graph, copy_checked)
