"""A file with the facts that it holds, and the facts in what each reader returns."""

from collections.abc import Callable
from typing import NamedTuple

import wfbh

IDS = r"[A-Z][A-Za-z]{2}[79]|\b\d{7}\b"


class Specimen(NamedTuple):
    read: Callable
    """From a path to a set of facts, each a tuple."""
    facts: set
    records: list | str | bytes
    """The rows of a format that has a record per line; else the whole file."""
    header: list | None = None
    preamble: str = ""
    """The lines above the header."""
    is_ordered: bool = False
    optional: tuple = ()
    """The columns without which a record rightly says nothing."""
    warning: str = "^$"
    """One that the clean file gets too."""
    ids: str = IDS
    """Finds the ids of features, genes and terms."""

    @property
    def rows(self):
        return [*filter(None, [self.header]), *self.records]

    @property
    def content(self):
        if isinstance(self.records, list):
            return (self.preamble + "".join("\t".join(row) + "\n" for row in self.rows)).encode()
        return self.records.encode() if isinstance(self.records, str) else self.records


def graph(path, **options):
    dag = wfbh.read_dag(path, **options)
    shown = {node: dag.names.get(node) or node for node in dag.nodes}
    return links((shown[a], shown[b]) for a, b in dag.edges) | set(zip(shown.values()))


def links(edges):
    edges = set(edges)
    return edges | {(node,) for edge in edges for node in edge}


def cells(read):
    """The facts of a reader that gives a table of rows and columns."""
    return lambda path: {
        (row, column.casefold(), value)
        for column, values in read(path).to_dict().items()
        for row, value in values.items()
    }


def entries(read):
    """The facts of a reader that gives one value per id."""
    return lambda path: set(dict(read(path)).items())


def pairs(path):
    return {(term, gene) for term, genes in wfbh.read_annotations(path).items() for gene in genes}


def grouped(path):
    return {(node, group) for group, nodes in wfbh.read_groups(path).items() for node in nodes}


def gene_pvalues(path):
    genes = wfbh.read_genes(path)
    if isinstance(genes, list) or "p" not in genes:
        return set(zip(genes if isinstance(genes, list) else genes.index))
    return set(genes["p"].items())


def members(read):
    return lambda path: {(member,) for member in read(path)}


def text(values):
    return list(map(str, values))


class Code(str):
    """Text, though it may look like a number."""
