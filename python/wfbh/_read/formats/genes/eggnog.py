"""The annotations of eggNOG-mapper, versions 1 and 2."""

from wfbh._read.formats.genes.headed import Headings

FORMAT = Headings(
    items=("query", "queryname"),
    terms=("gos", "goterms"),
    aliases={"symbol": ("preferredname", "predictedgenename")},
).format("eggnog")
