"""What `compare`, `simulate`, the command and the report know of a procedure."""

from typing import Literal, NamedTuple


class ErrorRate(NamedTuple):
    short: str
    long: str
    level: Literal["q", "alpha"]
    """The argument that bounds it."""


FDR = ErrorRate("FDR", "false discovery rate", "q")
FWER = ErrorRate("FWER", "family-wise error rate", "alpha")
SELECTIVE_FDR = ErrorRate("selective FDR", "selective false discovery rate at each depth", "q")


class Spec(NamedTuple):
    name: str
    """That of the public function."""
    title: str
    citation: str
    error_rate: ErrorRate
    graphs: Literal["any", "forest", "optional"]
    """The graphs that it suits; "optional" suits any, and can do without one."""
    has_adjusted: bool
