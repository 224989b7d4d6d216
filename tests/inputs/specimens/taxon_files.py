"""Taxonomies and counts."""

from functools import partial

import wfbh
from specimens.facts import IDS, Code, Specimen, cells, entries, graph, links, text
from specimens.world import artifact, biom_hdf5, biom_json


def taxonomy_files(world):
    lineages = world.lineages.items()
    rows = [[feature, f"k__{kingdom}; p__{order}", "0.9"] for feature, (kingdom, order) in lineages]
    table = Specimen(None, None, rows, ["Feature ID", "Taxon", "Confidence"])
    yield "taxonomy", table
    yield "taxonomy.qza", Specimen(None, None, artifact("Taxonomy", "taxonomy.tsv", table.content))
    rows = [[feature, *above] for feature, above in lineages]
    yield "ranks", Specimen(None, None, rows, ["", "Kingdom", "Phylum"])
    rows = [
        [feature, "9", f"{kingdom}(100);{order}(97);"] for feature, (kingdom, order) in lineages
    ]
    yield "mothur taxonomy", Specimen(None, None, rows, ["OTU", "Size", "Taxonomy"])
    rows = [[x, "", top, "domain", "1.0", below, "phylum", "0.9"] for x, (top, below) in lineages]
    yield "rdp", Specimen(None, None, rows)
    yield "biom", Specimen(None, None, biom_hdf5(world))
    yield "biom json", Specimen(None, None, biom_json(world))


def taxonomies(world):
    read = entries(wfbh.read_taxonomy)
    for name, file in taxonomy_files(world):
        yield f"{name} as graph", file._replace(read=graph, facts=links(world.forest))
        yield f"{name} as lineages", file._replace(read=read, facts=set(world.lineages.items()))


def kraken_reports(world):
    rows, lineages, own = [], set(), set()

    def add(*lineage):
        node, taxid = lineage[-1], str(1_000_000 + len(rows)) if rows else "1"
        reads = world.counts.get(node, [0])[0]
        rows.append(row := ["1.00", "", str(reads), "RDPS"[len(lineage) - 1], taxid])
        lineages.add((taxid, lineage))
        own.add((taxid, "input", reads))
        total = reads + sum(add(*lineage, child) for child in world.below(node))
        row[1:2], row[5:] = [str(total)], ["  " * (len(lineage) - 1) + node]
        return total

    add("Life")
    report = partial(Specimen, records=rows, is_ordered=True)
    yield "kraken as graph", report(graph, links(world.tree))
    yield "kraken as lineages", report(entries(wfbh.read_taxonomy), lineages)
    yield "kraken as counts", report(cells(wfbh.read_counts), own)


def mothur_summaries(world):
    rows, lineages, own = [], set(), set()

    def add(rank_id, *lineage):
        below = world.below(node := lineage[-1])
        rows.append(row := [str(len(lineage) - 1), Code(rank_id), node, str(len(below))])
        parts = [add(f"{rank_id}.{k}", *lineage, child) for k, child in enumerate(below, 1)]
        counts = world.counts.get(node) or [sum(column) for column in zip(*parts, strict=True)]
        row += text([sum(counts), *counts])
        lineages.add((rank_id, lineage))
        own.update(
            (rank_id, *cell) for cell in zip(world.samples, counts, strict=True) if not below
        )
        return counts

    add("0", "Life")
    header = ["taxlevel", "rankID", "taxon", "daughterlevels", "total", *world.samples]
    summary = partial(Specimen, records=rows, header=header, is_ordered=True, ids=r"0\.\d\.\d\.\d")
    yield "summary as graph", summary(graph, links(world.tree), ids=IDS)
    yield "summary as lineages", summary(entries(wfbh.read_taxonomy), lineages)
    yield "summary as counts", summary(cells(wfbh.read_counts), own, warning="counted once")


def count_tables(world):
    read = cells(wfbh.read_counts)
    facts = {
        (feature, sample, count)
        for feature, row in world.counts.items()
        for sample, count in zip(world.samples, row, strict=True)
    }
    rows = [[feature, *text(row)] for feature, row in world.counts.items()]
    yield "counts", Specimen(read, facts, rows, ["feature", *world.samples])
    yield "biom as counts", Specimen(read, facts, biom_hdf5(world))
    yield "biom json as counts", Specimen(read, facts, biom_json(world))
    table = artifact("FeatureTable[Frequency]", "feature-table.biom", biom_hdf5(world))
    yield "table.qza", Specimen(read, facts, table)
    long = [[x, sample, str(count)] for x, sample, count in sorted(facts) if count]
    yield "long", Specimen(read, facts, long, ["OTU", "Sample", "Abundance"], ids="$^")
    classes = "\t".join(["class", *(f"{'ab'[at % 2]}x" for at in range(len(world.samples)))])
    lefse = Specimen(read, facts, rows, ["id", *world.samples], f"{classes}\n")
    yield "lefse", lefse._replace(warning="1 row about the samples: 'class'")
    header = [f"{sample}_{part}" for sample in world.samples for part in ("num", "frac")]
    bracken = [[x, "21", "S", *(cell for n in row for cell in (n, "0.125"))] for x, *row in rows]
    yield (
        "bracken",
        Specimen(read, facts, bracken, ["name", "taxonomy_id", "taxonomy_lvl", *header]),
    )
    across = list(zip(world.samples, *world.counts.values(), strict=True))
    shared = [["0.03", sample, "8", *text(row)] for sample, *row in across]
    header = ["label", "Group", "numOtus", *world.features]
    yield "mothur shared", Specimen(read, facts, shared, header, ids=r"s\d")
    clades = {f: f"k__{k}|p__{order}|s__{f}" for f, (k, order) in world.lineages.items()}
    facts = {(clades[feature], sample, count) for feature, sample, count in facts}
    rows = [[clades[feature], *row] for feature, *row in rows]
    yield "metaphlan", Specimen(read, facts, rows, ["clade_name", *world.samples], "#mpa_v30\n")
