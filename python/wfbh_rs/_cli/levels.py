"""The methods, and one level for several of them, which may bound different error rates."""

from collections.abc import Iterable
from typing import Annotated

import wfbh_rs
from wfbh_rs._cli.options import method_option

METHODS = wfbh_rs.methods()

Level = Annotated[
    float, method_option("The target of each method's own error rate.", "-q", "--q", "--alpha")
]


def level_names(methods: Iterable[str]) -> list[str]:
    """Those of q and alpha that the methods take."""
    options = [METHODS[method].options for method in methods]
    return [name for name in ("q", "alpha") if any(name in each for each in options)]


def level_words(methods: Iterable[str], level: float) -> str:
    return " = ".join([*level_names(methods), f"{level:g}"])
