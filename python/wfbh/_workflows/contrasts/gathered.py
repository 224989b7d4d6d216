"""The contrasts' records side by side: what they share, their one table, and their summary."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from wfbh._analysis.analysis import Detail
from wfbh._analysis.guarantee import Guarantee, Status
from wfbh._analysis.record import Record
from wfbh._base.errors import counted, printable, shorten
from wfbh._base.text import aligned
from wfbh._render.summary import node_rows

_WORST_FIRST = (Status.NONE, Status.SIMULATED, Status.PROVEN)


def per_contrast(guarantee: Guarantee) -> str:
    if guarantee.status == Status.NONE:
        return "The FDR is aimed at per contrast, and not for their lists pooled."
    return "The FDR holds per contrast, and not for their lists pooled."


class Gathered(NamedTuple):
    records: Mapping[str, Record]
    failures: Mapping[str, str]
    """Why each of the other contrasts could not be tested."""
    warnings: Sequence[str]

    @property
    def first(self) -> Record:
        return next(iter(self.records.values()))

    @property
    def guarantee(self) -> Guarantee:
        """That of the contrast with the weakest."""
        each = (record.guarantee for record in self.records.values())
        weakest = min(each, key=lambda guarantee: _WORST_FIRST.index(Status(guarantee.status)))
        return Guarantee(weakest.status, f"{per_contrast(weakest)} {weakest.reason}")

    @property
    def headline(self) -> str:
        total = sum(int(record.discoveries[0]) for record in self.records.values())
        return (
            f"{self.first.spec.title}: {counted(total, 'discovery', 'discoveries')} in "
            f"{counted(len(self.records), 'contrast')}, at q = {self.first.settings.q:g} per "
            "contrast"
        )

    def shared_details(self) -> list[Detail]:
        """The lines of the summary that are the same for every contrast."""
        first, *others = ([*record.sources, *record.details] for record in self.records.values())
        shared = [line for line in first if all(line in lines for lines in others)]
        shown = [line for line in shared if line[0] != "Guarantee"]
        if self.failures:
            shown.append(("Not tested", f"{', '.join(self.failures)}; the warnings say why"))
        return [*shown, ("Guarantee", str(self.guarantee))]

    def own_details(self, label: str) -> list[Detail]:
        record, shared = self.records[label], self.shared_details()
        lines = (*record.sources, *record.details)
        return [line for line in lines if line not in shared and line[0] != "Guarantee"]

    def count_rows(self) -> list[list[str]]:
        rows = [["contrast", "terms", "selected", "discoveries", "least adjusted p"]]
        for label, record in self.records.items():
            counts = (record.hypotheses, record.selected.sum(), record.discoveries[0])
            cells = [f"{count:,}" for count in counts]
            rows.append([shorten(label, 44), *cells, f"{record.adjusted.min():.3g}"])
        return rows

    def discovery_rows(self, label: str, most: int | None) -> list[list[str]]:
        """A header, and a contrast's best discoveries."""
        record = self.records[label]
        return node_rows(record, record.ranking()[: record.discoveries[0]][:most].tolist())

    def summary(self, top: int) -> str:
        lines = [self.headline]
        lines += [f"{label}: {printable(text)}" for label, text in self.shared_details()]
        lines += ["Contrasts:", *("  " + line for line in aligned(self.count_rows()))]
        if not top:
            return "\n".join(lines)
        for label, record in self.records.items():
            lines.append(f"Contrast {printable(label)}:")
            lines += [f"  {name}: {printable(text)}" for name, text in self.own_details(label)]
            if count := int(record.discoveries[0]):
                lines.append("  Discoveries:" if count <= top else f"  Top {top} discoveries:")
                lines += ["    " + line for line in aligned(self.discovery_rows(label, top))]
        return "\n".join(lines)

    def columns(self) -> dict[str, Any]:
        """One table. A column that only some contrasts have is empty for the others."""
        tables = [record.columns() for record in self.records.values()]
        lengths = [record.hypotheses for record in self.records.values()]
        columns = {"contrast": np.array(list(self.records), dtype=object).repeat(lengths)}
        for name in dict.fromkeys(name for table in tables for name in table):
            parts = (table.get(name, [None] * n) for table, n in zip(tables, lengths, strict=True))
            columns[name] = np.concatenate([_as_array(part) for part in parts])
        return columns


def _as_array(column: Any) -> Any:
    return column if isinstance(column, np.ndarray) else np.fromiter(column, object)
