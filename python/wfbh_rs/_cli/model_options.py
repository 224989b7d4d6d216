"""The flags of a simulation's model."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, get_args

import wfbh_rs
from wfbh._base.errors import InputError, one_of
from wfbh._base.files import exists
from wfbh._base.options import Truth
from wfbh_rs._cli.options import in_panel, parsed, split
from wfbh_rs._cli.table_options import AnnotationOptions

_grid_option = in_panel("Model (lists, separated by commas, make a grid)")
_model_option = in_panel("Model")
_TRUTHS = get_args(Truth)


@dataclass
class ModelOptions(AnnotationOptions):
    nonnull: Annotated[
        list[str] | None, _grid_option("Share of non-null leaves. Default: 0.1.")
    ] = None
    signal: Annotated[
        list[str] | None, _grid_option("global (the default), decremental or incremental.")
    ] = None
    rho: Annotated[list[str] | None, _grid_option("Correlation of the statistics. Default: 0.")] = (
        None
    )
    smoothing: Annotated[
        list[str] | None, _grid_option("none (the default), simes, fisher, ...")
    ] = None
    mu: Annotated[
        str, _grid_option("The weakest mean of a non-null; or a file of each node's id and mean.")
    ] = "2"
    step: Annotated[float, _model_option("The mean's change from one depth to the next.")] = 1.5
    noise: Annotated[
        str,
        _model_option(
            "equicorrelated; sums, where a node's statistic sums its leaves or items; or paper."
        ),
    ] = "equicorrelated"
    items: Annotated[
        Path | None, _model_option("For sums: a GAF, GMT or other table of each node's items.")
    ] = None
    factors: Annotated[
        Path | None, _model_option("Noise from factors: a table of each node's id and loadings.")
    ] = None
    truth: Annotated[
        str, _model_option("scattered, clustered, or a file that lists the non-nulls' ids.")
    ] = "scattered"
    df: Annotated[float | None, _model_option("Use t tests with these degrees of freedom.")] = None
    sides: Annotated[int, _model_option("2 for two-sided tests, and effects of either sign.")] = 1

    def files(self) -> list[Path | None]:
        truth = None if self.truth in _TRUTHS else Path(self.truth)
        return [self.items, self.factors, truth, Path(self.mu) if self._has_file_of_means else None]

    @property
    def _has_file_of_means(self) -> bool:
        return bool(self.mu.strip("0123456789+-.,eE ")) and exists(self.mu)

    def arguments(self) -> dict[str, Any]:
        return {
            "nonnull": parsed("--nonnull", split(*self.nonnull or ["0.1"]), float),
            "signal": split(*self.signal or ["global"]),
            "rho": parsed("--rho", split(*self.rho or ["0"]), float),
            "smoothing": split(*self.smoothing or ["none"]),
            "mu": self._mu(),
            "step": self.step,
            "noise": self._noise(),
            "items": self._items(),
            "truth": self._truth(),
            "df": self.df,
            "sides": self.sides,
        }

    def _mu(self) -> list[float] | dict[str, float]:
        if self._has_file_of_means:
            return wfbh_rs.read_numbers(self.mu)
        return parsed("--mu", split(self.mu), float)

    def _noise(self) -> str | wfbh_rs.Factors:
        if self.factors is None:
            return self.noise
        if self.noise != "equicorrelated":
            raise InputError("--factors sets the noise, so --noise does not apply.")
        return wfbh_rs.Factors(wfbh_rs.read_counts(self.factors, format="table"))

    def _items(self) -> wfbh_rs.Annotations | None:
        if self.items is not None:
            return self.read_annotations(self.items)
        for name in AnnotationOptions.__dataclass_fields__:
            if getattr(self, name):
                raise InputError(f"--{name.replace('_', '-')} applies only with --items.")
        return None

    def _truth(self) -> str | list[str]:
        if self.truth in _TRUTHS or not exists(self.truth):
            return one_of("--truth", self.truth, _TRUTHS, also="or an existing file")
        return wfbh_rs.read_ids(self.truth)
