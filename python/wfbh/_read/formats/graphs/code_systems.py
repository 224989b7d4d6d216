"""Systems of codes in which a code spells out its ancestors."""

import re
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

Path: TypeAlias = tuple[str, ...]
"""A code's parts from the top down. An ancestor's path starts its descendants'."""

_CATEGORY = r"[A-Z]\d[0-9A-Z]"
_ICD10 = re.compile(rf"({_CATEGORY})\.?([0-9A-Z]{{0,4}})-?[*+!\u2020]?")
_ICD10_RANGE = re.compile(rf"(?:BLOCK )?\(?({_CATEGORY}) ?[-\u2013] ?({_CATEGORY})\)?")
_ICD9 = re.compile(r"(E\d{3}|V\d\d|\d{3})\.?(\d{0,2})|(\d\d?)(?:\.(\d\d?))?")
_PHECODE = re.compile(r"X?([A-Z]{2}_)?(\d{1,4})(?:[.,](\d{1,4}))?")
_ATC = re.compile(r"([A-DGHJLMNPRSV])(?:(\d\d)(?:([A-Z])(?:([A-Z])(\d\d)?)?)?)?")
_EC = re.compile(r"(?:EC[ :_-]?)?([1-7](?:\.\d+){0,2}|[1-7](?:\.\d+){2}\.[A-Z]?\d+)(?:\.-){0,3}")


class System(NamedTuple):
    name: str
    title: str
    headers: re.Pattern[str]
    """The names of a column of such codes, without case or punctuation."""
    path: Callable[[str], Path | None]
    """Takes upper case. None for what is no such code."""
    telling: re.Pattern[str] | None
    """A code that could hardly be anything else."""


def _icd10(code: str) -> Path | None:
    if block := _ICD10_RANGE.fullmatch(code):
        return (f"{block[1]}-{block[2]}",)
    match = _ICD10.fullmatch(code)
    # A closing X only pads a code to its length.
    return (match[1], *match[2].rstrip("X")) if match else None


def _icd9(code: str) -> Path | None:
    if not (match := _ICD9.fullmatch(code)):
        return None
    return ((match[1] or match[3]).zfill(3), *(match[2] or match[4] or ""))


def _phecode(code: str) -> Path | None:
    if not (match := _PHECODE.fullmatch(code)):
        return None
    return (f"{match[1] or ''}{int(match[2])}", *(match[3] or "").rstrip("0"))


def _atc(code: str) -> Path | None:
    match = _ATC.fullmatch(code)
    return tuple(filter(None, match.groups())) if match else None


def _ec(code: str) -> Path | None:
    match = _EC.fullmatch(code)
    return tuple(match[1].split(".")) if match else None


def _headers(name: str) -> re.Pattern[str]:
    return re.compile(rf"(?:{name})(?:codes?|id|number|no|class)?")


SYSTEMS = (
    System("icd10", "ICD-10", _headers("icd10(?:cm|gm)?"), _icd10, re.compile(r"[A-Z]\d\d\.\d.*")),
    System("icd9", "ICD-9", _headers("icd9(?:cm)?"), _icd9, None),
    System(
        "phecode",
        "phecode",
        _headers("phecodex?|phewascode|jdcode"),
        _phecode,
        re.compile(r"(?:0\d\d|[A-Z]{2}_\d{3})\.\d+"),
    ),
    System("atc", "ATC", _headers("atc"), _atc, re.compile(r"[A-Z]\d\d[A-Z]{2}(?:\d\d)?")),
    System("ec", "EC", _headers("ec|enzyme"), _ec, re.compile(r"(?:EC.?)?\d(?:\.[-\d]+){3}")),
)
