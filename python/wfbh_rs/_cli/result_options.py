"""The flags that say what becomes of a result."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from wfbh._base.suffixes import DATA_SUFFIXES, PICTURE_SUFFIXES, REPORT_SUFFIXES
from wfbh_rs import Result
from wfbh_rs._cli import options
from wfbh_rs._cli.options import output_option
from wfbh_rs._cli.output import Outputs
from wfbh_rs._cli.rendering import rendered


@dataclass
class ResultOptions:
    out: Annotated[
        list[str] | None,
        output_option(
            "Write .tsv, .csv, .json, .xlsx or .graphml; - for TSV on standard output. "
            "May be repeated.",
            metavar="FILE",
        ),
    ] = None
    plot: options.PlotOut = None
    report: Annotated[
        str | None, output_option("Write a self-contained .html page.", metavar="FILE")
    ] = None
    max_nodes: Annotated[int, output_option("The most nodes that a picture shows.")] = 60
    top: Annotated[int, output_option("How many discoveries the summary lists.")] = 10

    def outputs(self, inputs: Iterable[Path | None]) -> Outputs:
        """To be called before any work is done."""
        tables = [(path, DATA_SUFFIXES) for path in dict.fromkeys(self.out or ())]
        pages = (self.plot, PICTURE_SUFFIXES), (self.report, REPORT_SUFFIXES)
        return Outputs(inputs, *tables, *pages)

    def finish(self, outputs: Outputs, result: Result, kind: str | None = None) -> None:
        outputs.finish(
            result.summary(max(0, self.top)),
            lambda suffix: rendered(result, suffix, max_nodes=self.max_nodes, kind=kind),
        )
