"""The other spellings under which tools, spreadsheets and R hand back an id."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import repeat
from typing import Any, TypeVar

import numpy as np

from wfbh._base.types import Positions
from wfbh._graph.ids import as_text, go_id

_Key = TypeVar("_Key")

_REACTOME = r"R-[A-Z]{3}-\d+"
_DRESSED_TERMS = (
    re.compile(r"^\.+(GO:\d{7})$"),  # goatools shows the depth in dots.
    re.compile(rf"%[^%]*%(GO:\d{{7}}|HP:\d{{7}}|{_REACTOME})(?:\.\d+)?$", re.I),  # A%B%ID
    re.compile(rf"(?:^REAC(?:TOME)?:|^|[ /(_])({_REACTOME})(?:\.\d+)?(?:\)?$|[~:])", re.IGNORECASE),
    re.compile(r"\[(GO:\d{7})]$"),
    re.compile(r"\(((?:HP|MP|DOID):\d{4,7})\)$"),
)
_TERM_FORMS = re.compile(r"GO\.(\d{7})|(?:.*/)?([A-Za-z]+)_(\d{7})")
# KEGG's prefix is map, ko or a species; these others number things of their own.
_NOT_KEGG = "z?otu|asv|sv|seq|node|tip|leaf|tax|sp|gene|snp|rs|id"
_KEGG = re.compile(
    rf"(?:path:|KEGG:)?(?!(?:{_NOT_KEGG})\d)(?:[a-z]{{2,4}})?(\d{{5}})(?::\D.*|~.*)?"
)
# As eggNOG-mapper and KEGG's own tables name an orthologue, an enzyme, a module or a reaction.
_KEGG_ENTRY = re.compile(
    r"(?:ko|ec|md|rn|cpd|kegg):([KMRC]\d{5}|\d(?:\.(?:\d+|-)){3})", re.IGNORECASE
)
# USEARCH's annotations and what tree programs make of them, and MAFFT's mark of a reversal.
_SEQUENCE_MARKS = re.compile(r"^_R_|(?:;\w+=[^;]*)+;?$|_size[=_]\d+_?$")
_DECIMAL = re.compile(r"0*(\d+?)(?:[.,](\d*?)0*)?")
_SCIENTIFIC = re.compile(r"\d(?:\.\d+)?[eE]\+0\d")
_COLLECTION = re.compile(r"(?:GO(?:BP|MF|CC)?|HP|MP|REACTOME|KEGG)_(?=[A-Z\d_]+$)")


def as_texts(values: Iterable[Any]) -> list[str]:
    """`as_text` of each, in one step where they are plain text already."""
    cells = list(values)
    if set(map(type, cells)) == {str} and "".join(cells).isascii():
        return list(map(str.strip, cells))
    return list(map(as_text, cells))


def positions_in(known: Sequence[_Key], ids: Sequence[_Key]) -> Positions:
    """Of each id among the distinct known ones, or -1."""
    index = dict(zip(known, range(len(known)), strict=True))
    return np.fromiter(map(index.get, ids, repeat(-1)), np.intp, len(ids))


def term_id(value: object) -> str:
    """The id of a term, without the name or the marks that a tool put around it."""
    text = as_text(value)
    if found := go_id(text):
        return found
    if ":" in text or "-" in text:
        for pattern in _DRESSED_TERMS:
            if match := pattern.search(text):
                return match[1].upper()
    return text


def accession(value: object) -> str:
    """HP:0001250 for HP_0001250, and KEGG's 04110 for hsa04110 or map04110."""
    text = as_text(value)
    if match := _TERM_FORMS.fullmatch(text):
        return f"GO:{match[1]}" if match[1] else f"{match[2].upper()}:{match[3]}"
    return match[1] if (match := _KEGG.fullmatch(text) or _KEGG_ENTRY.fullmatch(text)) else text


def sequence_name(value: object) -> str:
    """Otu1 for Otu1;size=100;."""
    return _SEQUENCE_MARKS.sub("", as_text(value))


def first_word(value: object) -> str:
    """A FASTA header's id, without its description. A word alone may be a genus, and is no id."""
    text = sequence_name(value)
    word = text.removeprefix(">").partition(" ")[0]
    return word if any(map(str.isdigit, word)) and not word.isdecimal() else text


def as_number(value: object) -> str:
    """What is left of 008.50, or of R's 1e+05, after a round trip as a number."""
    text = as_text(value)
    # With more digits than that, a spreadsheet has rounded the id.
    if _SCIENTIFIC.fullmatch(text) and "e" in text:
        return as_text(float(text))
    if match := _DECIMAL.fullmatch(text):
        return f"{match[1]}.{match[2]}" if match[2] else match[1]
    return text


def syntactic(value: object) -> str:
    """One spelling for an id and for what R's make.names turns it into."""
    text = re.sub(r"\W", ".", as_text(value))
    return text[1:] if re.match(r"X[\d._]", text) else text


def name_key(value: object) -> str:
    """One spelling for a term's name and for MSigDB's GOBP_NAME."""
    text = as_text(value)
    if prefix := _COLLECTION.match(text):
        text = text[prefix.end() :]
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def is_set_name(value: object) -> bool:
    return isinstance(value, str) and _COLLECTION.match(value) is not None


def unique_index(keys: Sequence[_Key]) -> dict[_Key, int]:
    """The position of each key, or -1 for one that recurs."""
    index: dict[_Key, int] = {}
    for position, key in enumerate(keys):
        index[key] = -1 if key in index else position
    return index


def match_respelt(
    ids: Sequence[_Key], known: Sequence[_Key], found: Positions, spelling: Callable[[_Key], str]
) -> None:
    """Fill in `found` where, in this spelling, one missing id meets one unclaimed known id."""
    rows = np.flatnonzero(found < 0).tolist()
    if not rows:
        return
    is_free = np.bincount(found[found >= 0], minlength=len(known)) == 0
    free = np.flatnonzero(is_free).tolist()
    index = unique_index([spelling(known[position]) for position in free])
    takers: dict[int, list[int]] = {}
    for row in rows:
        if (place := index.get(spelling(ids[row]), -1)) >= 0:
            takers.setdefault(free[place], []).append(row)
    for position, wanting in takers.items():
        if len({ids[row] for row in wanting}) == 1:
            found[wanting] = position
