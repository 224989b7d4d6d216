"""The one number per sample that its reads are measured against."""

from typing import Any, NamedTuple

import numpy as np

from wfbh._base.errors import ProminentWarning, counted, examples, quoted
from wfbh._base.notes import warn
from wfbh._base.types import Floats, masked
from wfbh._design.model import Design
from wfbh._design.samples import Samples
from wfbh._workflows.clades.choices import CladeChoices, YardstickKind
from wfbh._workflows.clades.depth import SHALLOW, holds_proportions, is_whole, least_values
from wfbh._workflows.clades.inputs import CladeInputs, of_samples
from wfbh._workflows.clades.reference import StableReference, stable_reference

_LOGARITHMS = 4, 14  # Counts of cells or copies per gram lie between these powers of ten.
_FEW_READS = 10


class Yardstick(NamedTuple):
    kind: YardstickKind
    sizes: Floats
    """By sample, in reads; or for loads, in reads per unit of load."""
    reference: StableReference | None = None


def measurable(inputs: CladeInputs, choices: CladeChoices, notes: list[str]) -> Samples:
    """The samples that are deep enough, and that have the yardstick."""
    samples = inputs.samples
    if len(totals := of_samples(inputs.totals, samples)):
        least = SHALLOW * np.median(totals)
        lack = f"under a tenth of the median total, {np.median(totals):,.6g}"
        samples = samples.without(totals < least, lack, notes)
    if choices.yardstick == "listed":
        lack = f"no read of {examples(choices.listed, 10)}"
        return samples.without(of_samples(inputs.measured, samples) == 0, lack, notes)
    if choices.yardstick == "load":
        loads, name = of_samples(inputs.measured, samples), quoted(choices.load)
        samples = samples.without(~(loads > 0), f"no positive load in {name}", notes)
        if (
            len(loads := loads[loads > 0])
            and _LOGARITHMS[0] < loads.min() < loads.max() < _LOGARITHMS[1]
        ):
            warn(
                f"The loads in {name} run from {loads.min():.3g} to {loads.max():.3g}, as "
                "logarithms do. If they are, give the amounts themselves.",
                notes,
                ProminentWarning,
            )
    return samples


def reads_per_unit(values: Any, totals: Floats) -> float:
    """What turns the table into reads. Among proportions, a sample's least is about one read."""
    if is_whole(values) or not holds_proportions(totals):
        return 1.0
    return float(1 / np.median(least_values(values)))


def yardstick_of(
    inputs: CladeInputs, design: Design, kind: YardstickKind, notes: list[str]
) -> tuple[Any, Yardstick]:
    """The table in reads, and its yardstick."""
    samples = inputs.samples
    reads, totals = samples.values, of_samples(inputs.totals, samples)
    factor = reads_per_unit(reads, totals)
    if not is_whole(reads):
        taken = (
            "as reads" if factor == 1 else f"as shares of {factor * np.median(totals):,.0f} reads"
        )
        warn(
            f"The counts are not whole numbers. They are taken {taken}, so the samples' true "
            "depth cannot be allowed for, and a difference in it can give false discoveries. "
            "Give the raw counts if you have them.",
            notes,
            ProminentWarning,
        )
        reads, totals = reads * factor, totals * factor
    if kind == "stable":
        reference = stable_reference(reads, design)
        return reads, Yardstick(kind, reference.sizes, reference)
    if kind == "reads":
        return reads, Yardstick(kind, totals)
    measured = of_samples(inputs.measured, samples)
    if kind == "load":
        return reads, Yardstick(kind, totals / measured)
    if few := masked(samples.names, measured * factor < _FEW_READS):
        warn(
            f"Under {_FEW_READS} reads of the yardstick in {counted(len(few), 'sample')} "
            f"({examples(few, 10)}). All samples are drawn down to the least, which costs power.",
            notes,
        )
    return reads, Yardstick(kind, measured * factor)
