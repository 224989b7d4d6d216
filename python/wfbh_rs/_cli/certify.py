"""`wfbh certify`."""

from pathlib import Path
from typing import Annotated, Any, cast

from typer import Argument

import wfbh_rs
from wfbh._base.suffixes import TABLE_SUFFIXES
from wfbh_rs._cli import options
from wfbh_rs._cli.output import Outputs
from wfbh_rs._cli.rendering import rendered
from wfbh_rs._cli.table_options import TableOptions

_table_option = options.in_panel("Reading the p-values")
_Column = Annotated[str | None, _table_option("A name, or a number from 1.")]


def certify(
    pvalues: Annotated[
        Path, Argument(metavar="PVALUES", help="The raw p-values of everything that was tested.")
    ],
    chosen: Annotated[
        Path,
        Argument(
            metavar="LIST",
            help="An id on each line, or a table: wfbh's (its discoveries), REVIGO's (the terms "
            "that it kept), or any other (all its rows).",
        ),
    ],
    *,
    q: options.Q = 0.05,
    dependence: options.Dependence = "positive",
    id_column: _Column = None,
    p_column: _Column = None,
    sheet: Annotated[str | None, _table_option("The sheet of a workbook.")] = None,
    contrast: Annotated[
        str | None, _table_option("One experiment of several: its label, or COLUMN=VALUE.")
    ] = None,
    repeats: Annotated[
        str | None, _table_option("An id with several p-values: bonferroni or error.")
    ] = None,
    p_floor: Annotated[
        str | None, _table_option("Raise smaller p-values to this: 1/1001 for 1,000 permutations.")
    ] = None,
    from_counts: Annotated[
        bool, _table_option("g:Profiler: get raw p-values from the counts.", "--from-counts")
    ] = False,
    keep_depleted: Annotated[
        bool, _table_option("goatools: keep the p-values of depleted terms.", "--keep-depleted")
    ] = False,
    out: options.TableOut = None,
) -> None:
    """Tell whether a list that you chose after seeing the p-values keeps its FDR."""
    outputs = Outputs((pvalues, chosen), (out, TABLE_SUFFIXES))
    p, _ = TableOptions(
        id_column=id_column,
        p_column=p_column,
        sheet=sheet,
        contrast=contrast,
        repeats=repeats,
        p_floor=p_floor,
        from_counts=from_counts,
        keep_depleted=keep_depleted,
    ).read(pvalues)
    certificate = wfbh_rs.certify(p, chosen, q, cast("Any", dependence))
    outputs.finish(str(certificate), lambda suffix: rendered(certificate.to_frame(), suffix))
