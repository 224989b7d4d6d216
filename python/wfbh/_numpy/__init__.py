"""The NumPy engine. Its modules mirror those of the Rust core."""

from wfbh._engine import Engine
from wfbh._numpy.graph import Graph
from wfbh._types import Floats


def copy_checked(p: Floats) -> Floats | None:
    # Adding zero turns -0 into 0.
    return p + 0.0 if p.min() >= 0 and p.max() <= 1 else None


NUMPY = Engine("numpy", Graph, copy_checked)
