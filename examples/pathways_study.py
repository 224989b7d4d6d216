"""How often `pathways` and its rivals find something in random splits of real cohorts.

    python examples/pathways_study.py DATA OUT [--parts null planted ...] [--scale 0.1]

DATA holds go/, genes/ and cohorts/. Each part's runs go to OUT/PART.tsv, and `pathways_figures.py`
turns them into the manual's tables and pictures. The rivals need GSEApy.

Two random groups of one cohort differ in nothing, so any discovery between them is false. Terms
are planted by shifting their genes in one group, beside a random 5% of all genes.
"""

import argparse
import warnings
from collections.abc import Iterator
from functools import cached_property
from math import ceil
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

import wfbh_rs as wfbh

SIZES, PLANTED_SIZES = range(10, 501), range(20, 201)
MATRIX, TABLE, RANKS = "pathways, matrix", "pathways, table", "pathways, ranks"
ENRICH, GSEA = "enrich --test rank", "GSEApy prerank"
VARIANTS = {"no filter": {"filter": None}, "outer": {"filter": "outer"}}
VARIANTS["balanced"] = {"weights": "balanced"}
NULL_SPLITS, PLANTED_SPLITS, UNEVEN_SPLITS, RIVAL_SPLITS = 100, 10, 50, 5
# GSEApy takes far longer than the rest, so on the large collections it gets few splits.
GSEA_SPLITS = {"Hallmark": 5, "Reactome": 1, "GO CC": 1, "GO MF": 1, "GO BP": 1}
GSEA_PERMUTATIONS = {"Hallmark": 250, "Reactome": 50, "GO CC": 50, "GO MF": 50, "GO BP": 50}


class Planting(NamedTuple):
    name: str
    group: int
    share: float
    """Of a term's genes."""
    shift: float
    """In each gene's standard deviations."""


PLANTINGS = (
    Planting("3 v 3, all genes by 1.5 sd", 3, 1, 1.5),
    Planting("10 v 10, all genes by 1 sd", 10, 1, 1),
    Planting("10 v 10, a third by 2 sd", 10, 1 / 3, 2),
)


class Terms:
    def __init__(self, name, dag, items):
        self.name, self.dag, self.items = name, dag, items

    @cached_property
    def genes(self):
        """Each term's symbols, with those of the terms below it."""
        if self.dag is None:
            return dict(self.items)
        graph, below = self.dag.to_networkx(), {}
        for term in reversed(list(nx.topological_sort(graph))):
            below[term] = set(self.items.get(term, ())).union(*(below[x] for x in graph[term]))
        return below

    def among(self, measured, sizes):
        measured = set(measured)
        sets = {term: genes & measured for term, genes in self.genes.items()}
        return {term: genes for term, genes in sets.items() if len(genes) in sizes}

    def found(self, method, matrix, groups, table):
        """Each discovery's direction."""
        if method == GSEA:
            return self._by_gsea(table)
        if method == ENRICH:
            limits = {"min_size": SIZES[0], "max_size": SIZES[-1], "threads": 1}
            result = wfbh.enrich(
                table, self.dag, self.items, test="rank", direction="both", **limits
            )
        elif method in (TABLE, RANKS):
            result = wfbh.pathways(table if method == TABLE else table["t"], self.dag, self.items)
        else:
            result = wfbh.pathways(matrix, self.dag, self.items, groups, **VARIANTS.get(method, {}))
        if not result.discoveries:
            return {}
        frame = result.to_frame().query("discovery")
        return dict(zip(frame["id"], np.where(frame["direction"] == "up", 1, -1), strict=True))

    def _by_gsea(self, table):
        import gseapy

        sets = {term: sorted(x) for term, x in self.among(table.index, SIZES).items()}
        permutations = GSEA_PERMUTATIONS[self.name]
        limits = {"min_size": SIZES[0], "max_size": SIZES[-1], "threads": 1}
        ranking = table["t"].sort_values(ascending=False)
        frame = gseapy.prerank(ranking, sets, permutation_num=permutations, **limits).res2d
        frame = frame[frame["FDR q-val"].astype(float) <= 0.05]
        return dict(zip(frame["Term"], np.sign(frame["NES"].astype(float)), strict=True))


class Cohorts:
    def __init__(self, data: Path, scale: float):
        self.data, self.scale = data, scale
        # GSEApy and the planting need each term's symbols, which are not the GAF's own ids.
        rows = pd.read_csv(data / "go/human.gaf.gz", sep="\t", comment="!", header=None, dtype=str)
        rows = rows[(rows[6] != "ND") & ~rows[3].str.contains("NOT")]
        go = wfbh.Annotations(rows.groupby(4)[2].agg(list).to_dict())
        self.collections = [
            Terms(f"GO {x}", wfbh.read_dag(data / "go/go-basic.obo.gz", namespace=x), go)
            for x in ("BP", "MF", "CC")
        ]
        reactome = wfbh.read_dag(data / "genes/ReactomePathwaysRelation.txt.gz", namespace="HSA")
        items = wfbh.read_annotations(data / "genes/ReactomePathways.gmt.gz")
        self.collections.append(Terms("Reactome", reactome, items))
        hallmark = wfbh.read_annotations(data / "genes/hallmark.gmt")
        self.collections.append(Terms("Hallmark", None, hallmark))
        leukemias = wfbh.read_counts(data / "cohorts/all/expression.tsv.gz")
        lineage = wfbh.read_sample_sheet(data / "cohorts/all/samples.tsv")["lineage"]
        self.matrices = {
            "pickrell": wfbh.read_counts(data / "cohorts/pickrell/counts.tsv.gz"),
            "all": leukemias[lineage.index[lineage == "B"]],
        }

    def splits(self, cohort, sizes, count, seed):
        """Each split's number, its random generator, its samples and their groups."""
        matrix = self.matrices[cohort]
        for number in range(ceil(count * self.scale)):
            rng = np.random.default_rng([seed, len(cohort), *sizes, number])
            samples = rng.choice(matrix.columns, sum(sizes), replace=False)
            yield number, rng, matrix[samples], pd.Series(np.repeat(["a", "b"], sizes), samples)

    def null(self) -> Iterator[dict]:
        for about, *split in self._even_splits(NULL_SPLITS):
            for terms in self.collections:
                methods = [MATRIX, TABLE, *([RANKS, *VARIANTS] if terms.name == "Reactome" else [])]
                yield from _runs(about, terms, methods, *split)

    def rivals(self) -> Iterator[dict]:
        """On the first of the same splits."""
        for about, *split in self._even_splits(RIVAL_SPLITS):
            for terms in self.collections:
                methods = [ENRICH, GSEA] if about["split"] < GSEA_SPLITS[terms.name] else [ENRICH]
                yield from _runs(about, terms, methods, *split)

    def _even_splits(self, count):
        """The settings take turns, so that a run that is cut short is still balanced."""
        settings = [(cohort, size) for cohort in self.matrices for size in (3, 10)]
        rounds = (self.splits(cohort, (size, size), count, 0) for cohort, size in settings)
        for splits in zip(*rounds, strict=True):
            for (cohort, size), (number, _, matrix, groups) in zip(settings, splits, strict=True):
                about = {"cohort": cohort, "design": f"{size} v {size}", "split": number}
                yield about, matrix, groups, wfbh.gene_test(matrix, groups)

    def uneven(self) -> Iterator[dict]:
        """Null splits whose groups differ in size, or in which one is sequenced less deeply."""
        designs = [(cohort, (3, 15), 1) for cohort in self.matrices]
        designs += [("pickrell", (size, size), thin) for size in (3, 10) for thin in (2, 5)]
        for cohort, sizes, thinning in designs:
            for number, rng, matrix, groups in self.splits(cohort, sizes, UNEVEN_SPLITS, 1):
                design = "{} v {}".format(*sizes)
                if thinning > 1:
                    kept = np.where(groups == "b", 1 / thinning, 1.0)
                    reads = rng.binomial(matrix.to_numpy(int), kept)
                    matrix = pd.DataFrame(reads, matrix.index, matrix.columns)
                    design += f", 1/{thinning} of the reads"
                about = {"cohort": cohort, "design": design, "split": number}
                for terms in self.collections[0], self.collections[-1]:
                    yield from _runs(about, terms, [MATRIX], matrix, groups, None)

    def planted(self) -> Iterator[dict]:
        for cohort, whole in self.matrices.items():
            is_counts = cohort == "pickrell"
            shares = whole / whole.sum() * whole.sum().mean()
            spreads = (np.log2(shares + 2) if is_counts else whole).std(axis=1)
            expressed = whole.index[whole.median(axis=1) >= 10] if is_counts else whole.index
            for terms in self.collections:
                sets = terms.among(expressed, PLANTED_SIZES)
                for planting in PLANTINGS:
                    sizes = planting.group, planting.group
                    for number, rng, matrix, groups in self.splits(
                        cohort, sizes, PLANTED_SPLITS, 2
                    ):
                        truth = Truth(terms, sets, expressed, planting, rng)
                        shifts = np.outer(truth.shifts(matrix.index) * spreads, groups == "b")
                        matrix = (matrix * 2**shifts).round() if is_counts else matrix + shifts
                        table = wfbh.gene_test(matrix, groups)
                        methods = [MATRIX, TABLE, *([ENRICH] if number < 2 else [])]
                        methods += [GSEA] if terms.name == "Hallmark" and number < 2 else []
                        about = {"cohort": cohort, "design": planting.name, "split": number}
                        for method in methods:
                            found = terms.found(method, matrix, groups, table)
                            yield (
                                about | {"terms": terms.name, "method": method} | truth.score(found)
                            )

    def airway(self) -> Iterator[dict]:
        """Dexamethasone, and the three ways to deal the labels out so that it cancels."""
        counts = wfbh.read_counts(self.data / "cohorts/airway/counts.tsv.gz")
        sheet = wfbh.read_sample_sheet(self.data / "cohorts/airway/samples.tsv")
        first, *others = sheet["celltype"].unique()
        hallmark, designs = self.collections[-1], {"dex": ("dex", ["celltype"])}
        for line in others:
            sheet[line] = (sheet["dex"] == "treated") != sheet["celltype"].isin([first, line])
            designs[f"swapped in {first} and {line}"] = line, ["celltype", "dex"]
        for name, (variable, covariates) in designs.items():
            design = {"variable": variable, "covariates": covariates}
            found = hallmark.found(GSEA, None, None, wfbh.gene_test(counts, sheet, **design))
            ours = wfbh.pathways(counts, None, hallmark.items, sheet, **design).discoveries
            for method, terms in ((GSEA, found), (MATRIX, ours)):
                yield {
                    "design": name,
                    "method": method,
                    "found": len(terms),
                    "ids": " ".join(terms),
                }


def _runs(about, terms, methods, matrix, groups, table):
    for method in methods:
        found = terms.found(method, matrix, groups, table)
        ids = " ".join(found) if terms.name == "Hallmark" else ""
        yield about | {"terms": terms.name, "method": method, "found": len(found), "ids": ids}


class Truth:
    """Ten terms, or a tenth of a small collection, each shifted up or down."""

    def __init__(self, terms, sets, expressed, planting, rng):
        self._terms, self._expressed, self._shift = terms, set(expressed), planting.shift
        chosen = rng.choice(sorted(sets), min(10, round(len(sets) / 10)), replace=False)
        self._planted = [(sets[term], rng.choice([-1, 1])) for term in chosen]
        self._signs = {}
        for genes, sign in self._planted:
            some = rng.choice(sorted(genes), round(planting.share * len(genes)), replace=False)
            self._signs |= dict.fromkeys(some, sign)
        strays = rng.choice(expressed, len(expressed) // 20, replace=False)
        self._strays = dict(zip(strays, rng.choice([-1, 1], len(strays)), strict=True))

    def shifts(self, genes):
        signs = self._strays | self._signs
        return self._shift * np.array([signs.get(gene, 0) for gene in genes])

    def score(self, found):
        """A planted term is found if a discovery of its direction shares half of the smaller one.

        A discovery is false if the planted genes shift it no more in its direction than all genes.
        """
        sets = [(self._terms.genes[term] & self._expressed, sign) for term, sign in found.items()]
        hits = [
            any(
                a == b and 2 * len(ours & theirs) > min(len(ours), len(theirs))
                for theirs, b in sets
            )
            for ours, a in self._planted
        ]
        overall = sum(self._signs.values()) / len(self._expressed)
        means = [
            sum(self._signs.get(x, 0) for x in genes) / max(1, len(genes)) for genes, _ in sets
        ]
        false = sum(
            sign * mean <= max(0, sign * overall)
            for mean, (_, sign) in zip(means, sets, strict=True)
        )
        return {"found": len(found), "power": np.mean(hits), "fdp": false / max(1, len(found))}


if __name__ == "__main__":
    PARTS = ("null", "rivals", "planted", "uneven", "airway")
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--scale", type=float, default=1.0, help="Run this share of the splits.")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", wfbh.InputWarning)
    arguments.out.mkdir(exist_ok=True)
    cohorts = Cohorts(arguments.data, arguments.scale)
    for part in arguments.parts:
        with (arguments.out / f"{part}.tsv").open("w", buffering=1) as file:
            for number, run in enumerate(getattr(cohorts, part)()):
                if not number:
                    print(*run, sep="\t", file=file)
                print(*run.values(), sep="\t", file=file)
