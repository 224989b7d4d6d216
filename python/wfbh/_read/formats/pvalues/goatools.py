"""goatools' table, whose two-sided test finds depleted terms too."""

from typing import Any

import numpy as np

from wfbh._base.errors import counted, examples
from wfbh._base.spelling import option
from wfbh._read.formats.pvalues import plain
from wfbh._read.source import Source


def _read(source: Source, *, keep_depleted: bool = False, **options: Any) -> plain.Listed:
    listed = plain.read(source, **options)
    column = listed.table.named(["enrichment"])
    if keep_depleted or column is None:
        return listed
    is_depleted = np.array([cell.casefold() == "p" for cell in listed.table.column(column)])
    if depleted := [listed.ids[row] for row in np.flatnonzero(is_depleted)]:
        source.warn(
            f"p = 1 is used for {counted(len(depleted), 'depleted row')} (enrichment is 'p'), as "
            f"no sign of enrichment: {examples(depleted)}. To test for a change either way, use "
            f"{option('keep_depleted', True)}."
        )
    return listed._replace(p=np.where(is_depleted, 1.0, listed.p))


FORMAT = plain.tool_format("goatools", {"enrichment", "puncorrected"}, _read, "keep_depleted")
