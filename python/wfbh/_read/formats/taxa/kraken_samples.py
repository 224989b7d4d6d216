"""Which columns of a Kraken-style report are samples, and what they are called."""

import re

from wfbh._base.errors import ProminentWarning
from wfbh._read.formats.taxa.kraken_report import Report
from wfbh._read.formats.taxa.metaphlan import sample_name
from wfbh._read.source import Source


def sample_columns(source: Source, report: Report) -> tuple[list[str], list[int]]:
    """The samples, and for each the place of the clade's reads. The taxon's own come next."""
    reads = [row.reads for row in report.rows]
    places = list(range(2, len(reads[0]) - 1, 2))
    # The header has the share in front of the reads.
    heads = ["".join(report.header[at + 2 : at + 3]) for at in places]
    if places and all(head.casefold().endswith("_lvl") for head in heads):
        return _names(source, [head[: -len("_lvl")] for head in heads], report.key), places
    if len(places) > 1 and all(sum(row[2::2]) == row[0] for row in reads):
        raise source.error(
            f"it combines {len(places)} samples, but has no header to name them. Combine the "
            "reports again, with their headers."
        )
    return [sample_name(source)], [0]


def _names(source: Source, heads: list[str], key: list[list[str]]) -> list[str]:
    """Up to KrakenTools 1.2 the columns are numbered, and the lines above have the names."""
    numbers = [str(number) for number in range(1, len(heads) + 1)]
    made_up = [f"S{number}" for number in numbers]
    if len(key) != len(heads):
        if sorted(heads) == sorted(numbers):
            source.warn(
                "the samples are numbered by position, since the lines above the header, which "
                "name them, are missing. Check that the sample sheet has this order.",
                ProminentWarning,
            )
        return heads
    listed = [name for name, _ in key]
    if sorted(heads) == sorted(numbers):
        heads = [listed[int(head) - 1] for head in heads]
    if listed != made_up or sorted(heads) != sorted(made_up):
        return heads
    paths = [re.split(r"[/\\]", file)[::-1] for _, file in key]
    # Each sample may have a folder, with a report of the same name.
    telling = (parts for parts in zip(*paths, strict=False) if len(set(parts)) == len(parts))
    name_of = dict(zip(listed, next(telling, listed), strict=True))
    return [name_of[head] for head in heads]
