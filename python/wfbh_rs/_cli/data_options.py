"""The flags for reading measurements and a sample sheet."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import wfbh_rs
from wfbh._base.errors import counted
from wfbh_rs._cli.options import in_panel

_data_option = in_panel("Reading the data")
Samples = Annotated[Path, Argument(metavar="SAMPLES", help="A table of sample names and groups.")]


@dataclass
class DataOptions:
    sample_column: Annotated[
        str | None, _data_option("Of SAMPLES: a name, or a number from 1.")
    ] = None
    group_column: Annotated[str | None, _data_option("Of SAMPLES: a name, or a number from 1.")] = (
        None
    )
    similar_groups: Annotated[
        str, _data_option("Groups such as Soil and soil: refuse, merge or keep.")
    ] = "refuse"
    decimal: Annotated[str | None, _data_option("The decimal mark, where 1.234 is ambiguous.")] = (
        None
    )
    sheet: Annotated[str | None, _data_option("The sheet that holds the measurements.")] = None
    samples_sheet: Annotated[str | None, _data_option("The sheet that holds the samples.")] = None

    def read(self, matrix: Path, samples: Path) -> tuple[Any, Any]:
        groups = wfbh_rs.read_samples(
            samples,
            sample_column=self.sample_column,
            group_column=self.group_column,
            similar_groups=self.similar_groups,
            sheet=self.samples_sheet,
        )
        return wfbh_rs.read_counts(matrix, decimal=self.decimal, sheet=self.sheet), groups


def describe_groups(groups: Any) -> str:
    return f"{counted(len(groups), 'sample')} in {groups.nunique()} groups, by {groups.name!r}."
