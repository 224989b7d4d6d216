"""The flags for reading p-values, genes and annotations."""

from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, cast

import wfbh_rs
from wfbh import Annotations, InputError
from wfbh._base.errors import CutTableWarning, quoted
from wfbh._base.notes import muted
from wfbh._base.spelling import renamed
from wfbh_rs._cli.options import in_panel

_table_option = in_panel("Reading the table")
_annotation_option = in_panel("Reading the annotations")

_Column = Annotated[str | None, _table_option("A name, or a number from 1.")]


@dataclass
class AnnotationOptions:
    annotation_format: Annotated[
        str | None, _annotation_option("gaf, gmt, table, ...; by default told from the file.")
    ] = None
    taxon: Annotated[
        str | None, _annotation_option("One species of several: its NCBI number, or its name.")
    ] = None
    keep_nd: Annotated[
        bool, _annotation_option("Keep rows with the evidence ND, no data.", "--keep-nd")
    ] = False
    term_column: Annotated[str | None, _annotation_option("A name, or a number from 1.")] = None
    item_column: Annotated[str | None, _annotation_option("A name, or a number from 1.")] = None

    def read_annotations(self, path: Path) -> Annotations:
        with renamed(format="annotation_format"):
            return wfbh_rs.read_annotations(
                path,
                format=cast("Any", self.annotation_format),
                taxon=self.taxon,
                keep_nd=self.keep_nd,
                term_column=self.term_column,
                item_column=self.item_column,
            )


@dataclass
class _RowOptions:
    id_column: _Column = None
    p_column: _Column = None
    sheet: Annotated[str | None, _table_option("The sheet of a workbook.")] = None
    contrast: Annotated[
        str | None, _table_option("One experiment of several: its label, or COLUMN=VALUE.")
    ] = None
    repeats: Annotated[
        str | None,
        _table_option(
            "An id with several p-values: bonferroni or error. Default: error, but for a few genes."
        ),
    ] = None

    def _shared(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _RowOptions.__dataclass_fields__}


@dataclass
class GeneOptions(_RowOptions):
    adjusted_column: _Column = None
    fold_column: _Column = None

    def read(self, path: Path, items: Annotations) -> Any:
        return wfbh_rs.read_genes(
            path,
            adjusted_column=self.adjusted_column,
            fold_column=self.fold_column,
            items=items,
            as_dict=True,
            **self._shared(),
        )


@dataclass
class TableOptions(AnnotationOptions, _RowOptions):
    unlisted: Annotated[
        str, _table_option("Nodes or items without a p-value: drop them, or count them as one.")
    ] = "drop"
    p_floor: Annotated[
        str | None, _table_option("Raise smaller p-values to this: 1/1001 for 1,000 permutations.")
    ] = None
    from_counts: Annotated[
        bool, _table_option("g:Profiler: get raw p-values from the counts.", "--from-counts")
    ] = False
    keep_depleted: Annotated[
        bool, _table_option("goatools: keep the p-values of depleted terms.", "--keep-depleted")
    ] = False
    items: Annotated[
        Path | None,
        _annotation_option("GAF, GMT or another table; the p-values then belong to these items."),
    ] = None

    def read(self, path: Path) -> tuple[dict[str, float], Annotations | None]:
        for name in AnnotationOptions.__dataclass_fields__:
            if self.items is None and getattr(self, name):
                raise InputError(f"--{name.replace('_', '-')} applies only with --items.")
        items = None if self.items is None else self.read_annotations(self.items)
        with muted(CutTableWarning) if self.unlisted == "one" else nullcontext():
            p = wfbh_rs.read_pvalues(
                path,
                items=items,
                p_floor=None if self.p_floor is None else _fraction(self.p_floor),
                from_counts=self.from_counts,
                keep_depleted=self.keep_depleted,
                as_dict=True,
                **self._shared(),
            )
        return p, items


def _fraction(text: str) -> float:
    try:
        top, _, bottom = text.partition("/")
        return float(top) / float(bottom or 1)
    except (ValueError, ZeroDivisionError):
        raise InputError(f"--p-floor takes a number, such as 1/1001; got {quoted(text)}.") from None
