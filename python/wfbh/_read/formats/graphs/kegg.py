"""KEGG BRITE hierarchies, as JSON or as htext (.keg)."""

import re

from wfbh._base import limits
from wfbh._graph.ids import as_text
from wfbh._read.formats.graphs.json_text import is_json, load
from wfbh._read.formats.graphs.outline import OutlineEntry, from_outline, nested_objects
from wfbh._read.parsed import Parsed
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source

_JSON_START = re.compile(r'\s*+\{\s*+"name"\s*+:\s*+"[a-z]{2,4}\d{5}"\s*+,\s*+"children"')
_HTEXT_START = re.compile(r"(?>[+#%][^\n]*+\n|\n)*+!\n(?>#[^\n]*+\n|\n)*+A")
_MARKUP = re.compile(r"</?(?:b|i|a|h\d|su[bp])\b[^<>]*+>")
# A number of KEGG's own, or whatever two spaces set off from the name.
_CODED = re.compile(r"([A-Za-z]{0,4}\d{5}(?= )|[^\s]*+(?<=\d)(?=  ))\s++(.*)", re.DOTALL)
_LINK = re.compile(r"\s\[(?:PATH|BR):[^\[\]]*+\]$")


def sniff(source: Source) -> Match:
    if _JSON_START.match(source.text) or _HTEXT_START.match(source.text):
        return Match.CERTAIN
    return Match.LIKELY if source.suffix == ".keg" else Match.NO


def read(source: Source) -> Parsed:
    if not is_json(source):
        return from_outline(source, _htext_entries(source))
    nodes = nested_objects(source, [load(source)])
    return from_outline(source, [_entry(up, str(node.get("name", ""))) for up, node in nodes])


def _entry(parent: int, text: str) -> OutlineEntry:
    text = _LINK.sub("", as_text(_MARKUP.sub("", text)))
    if "\t" in text:  # An organism's gene, and after the tab its orthologue.
        gene, _, name = text.partition("\t")[0].partition(" ")
        return OutlineEntry(parent, gene, name.strip())
    coded = _CODED.fullmatch(text)
    return OutlineEntry(parent, coded[1], coded[2]) if coded else OutlineEntry(parent, "", text)


def _htext_entries(source: Source) -> list[OutlineEntry]:
    """Each line starts with its level: A, B, C and so on."""
    limits.NODES.check(source.short_lines().count("\n"), source.name)
    entries: list[OutlineEntry] = []
    above: list[tuple[str, int]] = []
    for number, line in enumerate(source.text.split("\n"), 1):
        level, text = line[:1], line[1:].strip()
        if not text or level in "+#%!":
            continue
        if not "A" <= level <= "Z":
            raise source.error("a line of htext starts with its level, from A to Z.", number)
        while above and above[-1][0] >= level:
            above.pop()
        entries.append(_entry(above[-1][1] if above else -1, text))
        above.append((level, len(entries) - 1))
    return entries


KEGG = Format("kegg", sniff, read)
