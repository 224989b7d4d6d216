"""What `certify` found."""

from __future__ import annotations

from dataclasses import asdict, dataclass

from wfbh._analysis.analysis import Detail
from wfbh._analysis.guarantee import Guarantee
from wfbh._base.errors import counted, examples, printable
from wfbh._base.lazy import DataFrame
from wfbh._base.types import Id

_MOST_NAMED = 10


@dataclass(frozen=True, repr=False)
class Certificate:
    """Whether a list keeps its false discovery rate. Printing it gives the command's summary.

    Attributes
    ----------
    holds : bool
        Whether the whole list keeps the rate.
    largest : list of ids
        The longest run of the list's smallest p-values that holds; all of it if the list does.
    guarantee : Guarantee
        What is known of the whole list. If it does not hold, the status is "none", and the reason
        says what is known of `largest`.
    chosen : dict
        The p-value of each id on the list, from the smallest up.
    hypotheses : int
        How many hypotheses were tested.
    q, dependence
        As given to `certify`.
    sources : tuple of (str, str)
        Which files were read, and how.
    warnings : tuple of str
        What was repaired or left out on the way from the input.

    Examples
    --------
    >>> certificate = wfbh.certify({"a": 0.001, "b": 0.002, "c": 0.6}, ["a", "c"])
    >>> certificate.holds, certificate.largest
    (False, ['a'])
    """

    holds: bool
    largest: list[Id]
    guarantee: Guarantee
    chosen: dict[Id, float]
    hypotheses: int
    q: float
    dependence: str
    sources: tuple[Detail, ...]
    warnings: tuple[str, ...]

    def to_frame(self) -> DataFrame:
        """The list as a table.

        Returns
        -------
        pandas.DataFrame
            A row per id, from the smallest `p` up. `certified` says whether it is in `largest`.

        Examples
        --------
        >>> certificate = wfbh.certify({"a": 0.001, "b": 0.002, "c": 0.6}, ["c", "a"])
        >>> certificate.to_frame().to_dict("list")
        {'id': ['a', 'c'], 'p': [0.001, 0.6], 'certified': [True, False]}
        """
        import pandas as pd

        frame = pd.DataFrame({"id": list(self.chosen), "p": list(self.chosen.values())})
        frame["certified"] = frame.index < len(self.largest)
        frame.attrs = {
            "format": 1,
            "holds": self.holds,
            "settings": {"method": "certify", "q": self.q, "dependence": self.dependence},
            "hypotheses": self.hypotheses,
            "guarantee": asdict(self.guarantee),
            "warnings": list(self.warnings),
        }
        return frame

    def __repr__(self) -> str:
        verdict = "holds" if self.holds else "does NOT hold"
        tested = counted(self.hypotheses, "hypothesis", "hypotheses")
        headline = (
            f"The list {verdict}: {len(self.chosen):,} of {tested}, at q = {self.q:g} with "
            f"dependence = {self.dependence}"
        )
        details = list(self.sources)
        if not self.holds:
            details.append(("Largest part", self._largest_in_words()))
        details.append(("Guarantee", str(self.guarantee)))
        return "\n".join([headline, *(f"{label}: {printable(text)}" for label, text in details)])

    def _largest_in_words(self) -> str:
        if not self.largest:
            return "no run of its smallest p-values holds."
        dropped = list(self.chosen)[len(self.largest) :]
        return (
            f"it holds if cut to its {counted(len(self.largest), 'smallest p-value')}, up to "
            f"{self.chosen[self.largest[-1]]:.3g}. That drops {examples(dropped, _MOST_NAMED)}."
        )
