"""Telling a first row of data from a header, by how its id is made."""

import re

_VARIABLE = re.compile(r"[0-9a-f]{16,}|[ACGTN]{16,}|\d+")


def shaped_alike(one: str, other: str) -> bool:
    """True of OTU_7 and OTU_12, of two hashes, and of two sequences."""
    return one != other and _VARIABLE.sub("0", one) == _VARIABLE.sub("0", other)
