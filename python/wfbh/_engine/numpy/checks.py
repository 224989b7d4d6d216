"""Checking p-values on their way in."""

from wfbh._base.types import Floats
from wfbh._engine.protocol import OutOfRangeError


def copy_checked(p: Floats) -> Floats:
    if not (p.min() >= 0 and p.max() <= 1):
        raise OutOfRangeError
    return p + 0.0  # Adding zero turns -0 into 0.
