"""The flags for reading measurements and a sample sheet."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import wfbh_rs
from wfbh._base.errors import counted
from wfbh._base.spelling import renamed
from wfbh_rs._cli.options import in_panel

_data_option = in_panel("Reading the data")
_COLUMN = _data_option("Of SAMPLES: a name, or a number from 1.")
Samples = Annotated[Path, Argument(metavar="SAMPLES", help="A table of sample names and groups.")]


@dataclass
class SheetOptions:
    sample_column: Annotated[str | None, _COLUMN] = None
    decimal: Annotated[str | None, _data_option("The decimal mark, if 1.234 is unclear.")] = None
    samples_decimal: Annotated[str | None, _data_option("That of SAMPLES, if it differs.")] = None
    sheet: Annotated[str | None, _data_option("The sheet that holds the measurements.")] = None
    samples_sheet: Annotated[str | None, _data_option("The sheet that holds the samples.")] = None
    counts_format: Annotated[
        str | None,
        _data_option(
            "table, long, qza, biom, biom-json, metaphlan, mothur, tax-summary, kraken, bracken "
            "or lefse."
        ),
    ] = None
    label: Annotated[str | None, _data_option("A mothur file's distance, such as 0.03.")] = None

    def read_counts(self, path: Path) -> Any:
        named: Any = self.counts_format
        with renamed(format="counts_format"):
            return wfbh_rs.read_counts(
                path, format=named, decimal=self.decimal, sheet=self.sheet, label=self.label
            )

    def read_sheet(self, path: Path) -> Any:
        decimal = self.samples_decimal or self.decimal
        with renamed(decimal="samples_decimal"):
            return wfbh_rs.read_sample_sheet(
                path, sample_column=self.sample_column, decimal=decimal, sheet=self.samples_sheet
            )


@dataclass
class DataOptions(SheetOptions):
    group_column: Annotated[str | None, _COLUMN] = None
    similar_groups: Annotated[
        str, _data_option("Groups such as Soil and soil: refuse, merge or keep.")
    ] = "refuse"

    def read(self, matrix: Path, samples: Path) -> tuple[Any, Any]:
        similar: Any = self.similar_groups
        groups = wfbh_rs.read_samples(
            samples,
            sample_column=self.sample_column,
            group_column=self.group_column,
            similar_groups=similar,
            sheet=self.samples_sheet,
        )
        return self.read_counts(matrix), groups


def describe_groups(groups: Any, p: Any = None) -> str:
    """Of the samples behind these p-values, where they say which those are."""
    if p is not None and "samples" in p.attrs:
        groups = groups[list(p.attrs["samples"])]
    return f"{counted(len(groups), 'sample')} in {groups.nunique()} groups, by {groups.name!r}."
