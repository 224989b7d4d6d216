"""Tables of p-values: the plain one, and those of tools that need more than a column picked."""

from wfbh._read.formats.pvalues import bingo, goatools, gprofiler, metascape, plain

FORMATS = (plain.FORMAT, bingo.FORMAT, goatools.FORMAT, gprofiler.FORMAT, metascape.FORMAT)
