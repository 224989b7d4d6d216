"""One rule for all profilers: each classified read counts once, and no other."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from from_files import SAVED, SPECS, by_id, clades, discoveries

import wfbh
from support import CASES, quietly
from wfbh import InputError, InputWarning, ProminentWarning


def rows_of(path):
    table = quietly(wfbh.read_counts, path)
    return dict(zip(table.index, table.to_numpy().round(9).tolist(), strict=True))


def test_a_rank_without_a_name_is_a_sum_like_any_other():
    assert list(rows_of(SPECS / "gtdb_profile.tsv").values()) == [[50, 20], [30, 20], [20, 60]]
    profile, samples = SPECS / "gtdb_twelve.tsv", SPECS / "twelve_samples.tsv"
    assert np.allclose(quietly(wfbh.read_counts, profile).sum(), 100)
    as_pandas_reads_it = pd.read_csv(profile, sep="\t", comment="#", index_col=0)
    sheet, dag = wfbh.read_sample_sheet(samples), wfbh.read_dag(profile)
    for result in (
        clades(profile, profile, samples),
        quietly(wfbh.clades, as_pandas_reads_it, sheet, dag),
    ):
        assert [node.split(";")[4] for node in discoveries(result)] == ["f__Fx", "f__Fy"]
        table = by_id(result).loc[["d__Bacteria;p__P;c__C;o__O;f__" + x for x in ("Fx", "F1")]]
        assert np.allclose(table[["share_a", "share_b"]], [[0.3, 0.05], [0.0525, 0.0525]])
        assert table["p"].iloc[1] == 1


LEAVES = [[6, 1], [3, 2], [1, 7]]
SUMS = {
    "no prefixes": ("id", "A", "A|B", "A|B|x", "A|B|y", "A|C"),
    "semicolons": ("id", "A;", "A;B;", "A;B;x;", "A;B;y;", "A;C;"),
    "R's names": ("id", "k__A", "k__A.p__B", "k__A.p__B.c__x", "k__A.p__B.c__y", "k__A.p__C"),
    "stacked levels": ("id", "k__A", "k__A;__", "k__A;__;c__x", "k__A;__;__", "k__A;p__C"),
    "padded": (
        "id",
        "k__A;__;__",
        "k__A;p__B;__",
        "k__A;p__B;c__x",
        "k__A;p__B;c__y",
        "k__A;p__C;__",
    ),
    "beside ids": ("id,lineage", "t1,A", "t2,A;B", "t3,A;B;x", "t4,A;B;y", "t5,A;C"),
    "rank columns": (
        "id,Kingdom,Phylum,Class",
        "t1,A,,",
        "t2,A,B,",
        "t3,A,B,x",
        "t4,A,B,y",
        "t5,A,C,",
    ),
}


@pytest.mark.parametrize("kind", SUMS)
def test_clades_beside_their_members(write, kind):
    cells = [["s1", "s2"], [10, 10], [9, 3], *LEAVES]
    rows = [[name, *map(str, row)] for name, row in zip(SUMS[kind], cells, strict=True)]
    with pytest.warns(InputWarning, match="counted once.*2 rows"):
        counts = wfbh.read_counts(write("".join(",".join(row) + "\n" for row in rows)))
    assert counts.to_numpy().tolist() == LEAVES
    if "," not in rows[0][0]:
        across = write("".join(",".join(row) + "\n" for row in zip(*rows, strict=True)))
        assert quietly(wfbh.read_counts, across).to_numpy().sum() == 20


@pytest.mark.parametrize(
    "ids",
    [
        ("k__A;__;__", "k__A;p__B;__", "k__A;p__B;c__x", "k__A;p__B;c__y"),
        ("A", "A;B", "C", "D"),
        ("unclassified_Bacteria", "Bacteria;unclassified", "Unknown_Family", "Other"),
    ],
)
def test_reads_of_their_own_stay(write, ids):
    values = dict(zip(ids, ([50, 60], [20, 30], [5, 6], [7, 8]), strict=True))
    path = write("id,s1,s2\n" + "".join(f"{x},{a},{b}\n" for x, (a, b) in values.items()))
    assert wfbh.read_counts(path).T.to_dict("list") == values


def test_ranks_without_lineages_are_warned_of(write):
    text = "taxon,rank,s1\nA,phylum,{}\nx,genus,6\ny,genus,4\n"
    with pytest.warns(ProminentWarning, match="'phylum' seem to hold the reads of 'genus'"):
        wfbh.read_counts(write(text.format(10)))
    assert wfbh.read_counts(write(text.format(1)))["s1"].sum() == 11


@pytest.mark.parametrize("name", ["Total", "total_reads", "Library size", "colSums"])
def test_a_total_from_before_a_filter(write, name):
    with pytest.warns(InputWarning, match="at least the sum"):
        counts = wfbh.read_counts(write(f"id,s1,s2\na,1,2\nb,3,4\n{name},9,6\n"))
    assert list(counts.index) == ["a", "b"]


def test_humanns_strata():
    path = SAVED / "humann_strata.tsv"
    with pytest.warns(InputWarning, match="9 rows that split another|'UNMAPPED'.* count towards"):
        assert set(wfbh.read_counts(path).sum()) == {14_000}
    result = clades(None, path, SAVED / "samples.tsv")
    assert [name[:7] for name in discoveries(result)] == ["PWY-101", "PWY-103"]
    assert round(by_id(result).loc["PWY-101: alpha synthesis", "share_case"], 4) == 0.0502


def test_strata_need_not_add_up_and_may_be_tested_alone(write):
    strata = "P|g__A.s__A_b\t7\t1\nP|unclassified\t6\t2\n"
    assert rows_of(write(f"# Pathway\ts1\ts2\nP\t9\t8\n{strata}")) == {"P": [9, 8]}
    assert len(wfbh.read_counts(write(f"# Pathway\ts1\ts2\n{strata}"))) == 2


def test_unclassified_reads_move_no_share():
    profile = SPECS / "metaphlan_unclassified.tsv"
    with pytest.warns(InputWarning, match="counted once|'UNCLASSIFIED'.*10% to 50%"):
        assert np.allclose(wfbh.read_counts(profile).sum(), 100)
    result = clades(profile, profile, SPECS / "twelve_samples.tsv")
    assert by_id(result)["p"].to_dict() == {
        "k__Bacteria|p__Firmicutes": 1,
        "k__Bacteria|p__Bacteroidota": 1,
    }


def test_a_sample_in_which_nothing_was_classified():
    profile = SAVED / "metaphlan_unclassified.tsv"
    result = clades(profile, profile, SAVED / "samples.tsv")
    found = {node.rpartition("__")[2]: p for node, p in discoveries(result).items()}
    assert (found, len(by_id(result))) == ({"Blautia": 0.0003, "Bacteroides": 0.00035}, 14)
    assert any("no reads: 1 sample ('S01')" in note for note in result.warnings)


@pytest.mark.parametrize(
    "name",
    [
        *("UNKNOWN", "unclassified", "Unassigned;__;__", "Unassigned;Other", "k__Unclassified"),
        *("unknown;unknown_unclassified", "-1", "Not assigned", "No hits", "unmapped"),
        *("cannot be assigned to a (non-viral) genus", "__no_feature", "N_multimapping"),
    ],
)
def test_every_tools_word_for_it(write, name):
    rows = [["id", "s1", "s2"], ["a", "1", "2"], [name, "4", "2"], ["b", "3", "4"]]
    for table in (rows, zip(*rows, strict=True)):
        with pytest.warns(InputWarning, match="unclassified .25% to 50% of a sample"):
            counts = wfbh.read_counts(write("".join("\t".join(row) + "\n" for row in table)))
        assert (counts.shape, counts.to_numpy().sum()) == ((2, 2), 10)


def test_unclassified_rows_that_go_by_a_number(write):
    assert rows_of(write("taxonomy_id\ts1\n0\t9\n562\t3\n")) == {"562": [3]}
    assert rows_of(write("otu\ts1\n0\t9\n562\t3\n")) == {"0": [9], "562": [3]}
    summary = (
        "taxlevel rankID taxon daughterlevels total A\n0 0 Root 2 9 9\n1 0.1 Alpha 0 4 4\n"
        "1 0.2 unknown 1 5 5\n2 0.2.1 unknown_unclassified 0 5 5\n"
    )
    assert rows_of(write(summary.replace(" ", "\t"))) == {"0.1": [4]}
    with pytest.raises(InputError, match="no read is classified"):
        wfbh.read_counts(write("#mpa_v4\nclade_name\ts1\nUNCLASSIFIED\t100.0\n"))


def test_krakens_numbered_columns():
    report = SPECS / "kraken_numbered.txt"
    reads = quietly(wfbh.read_counts, report).loc["562", list(map(str, range(1, 13)))]
    assert reads.tolist() == [*range(81, 87), *range(17, 23)]
    result = clades(report, report, SPECS / "numbered_samples.tsv")
    assert discoveries(result) == {"562": 0.002, "817": 0.002}


NAMED = (SPECS / "kraken_named.txt").read_text()
MADE_UP = NAMED.replace("S2", "S3").replace("S10", "S2")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (NAMED, ["S1", "S10", "S2"]),
        (NAMED.replace("\t", ",").replace("#Number of Samples: 3", "#n: 3,,"), ["S1", "S10", "S2"]),
        (MADE_UP, ["SRR1.kreport", "SRR10.kreport", "SRR2.kreport"]),
        (MADE_UP.replace(".kreport", "/report.txt"), ["SRR1", "SRR10", "SRR2"]),
    ],
    ids=["the user's", "as CSV", "by file", "by folder"],
)
def test_krakens_sample_names(write, text, names):
    reads = quietly(wfbh.read_counts, write(text)).loc["562"]
    assert reads.to_dict() == dict(zip(names, [11, 100, 22], strict=True))


def test_a_combined_report_whose_columns_were_moved(write):
    lines = (SPECS / "kraken_numbered.txt").read_text().splitlines()
    moved = ["\t".join(["note", *line.split("\t")[::-1], "note 2"]) for line in lines[14:]]
    counts = quietly(wfbh.read_counts, write("\n".join([*lines[:14], *moved, ""])))
    assert counts.to_dict() == quietly(wfbh.read_counts, SPECS / "kraken_numbered.txt").to_dict()


def test_a_combined_report_that_lost_its_names(write):
    with pytest.raises(InputError, match="combines 3 samples, but has no header"):
        wfbh.read_counts(SPECS / "kraken_no_header.txt")
    lines = (SPECS / "kraken_numbered.txt").read_text().splitlines(keepends=True)
    with pytest.warns(InputWarning, match="numbered by position|unclassified") as caught:
        wfbh.read_counts(write("".join(lines[14:])))
    assert "numbered by position" in str(caught[0].message)


def test_a_clades_reads_stay_where_its_members_are_not_listed(write):
    counts = wfbh.read_counts(SPECS / "bracken_genus.kreport")["bracken_genus"]
    assert counts.to_dict() == {"1": 0, "2": 0, "816": 100, "561": 100}
    without_species = "".join(x for x in NAMED.splitlines(keepends=True) if "\tS\t" not in x)
    assert rows_of(write(without_species))["561"] == [11, 100, 22]


def test_artifacts_that_hold_no_reads(tmp_path):
    for name, kind in (("composition", "Composition"), ("presence", "PresenceAbsence")):
        with pytest.raises(InputError, match=rf"FeatureTable\[{kind}\].*FeatureTable\[Frequency\]"):
            wfbh.read_counts(SPECS / f"{name}.qza")
    assert not discoveries(clades(None, SPECS / "frequency.qza", SPECS / "depth_samples.tsv"))


def retyped(artifact, kind, path):
    with zipfile.ZipFile(artifact) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(
                name, f"type: {kind}\n" if name.endswith("metadata.yaml") else old.read(name)
            )
    return path


def test_other_types_of_artifact(tmp_path):
    table, path = CASES / "trees" / "table.qza", tmp_path / "a.qza"
    assert wfbh.read_counts(retyped(table, "FeatureTable[RelativeFrequency]", path)).shape == (5, 4)
    with pytest.warns(ProminentWarning, match=r"FeatureTable\[Normalized\]"):
        wfbh.read_counts(retyped(table, "FeatureTable[Normalized]", path))
    with pytest.warns(InputWarning, match=r"Phylogeny\[Unrooted\]"):
        wfbh.read_dag(retyped(CASES / "trees" / "tree.qza", "Phylogeny[Unrooted]", path))


def test_such_tables_are_known_without_their_type(write):
    reads = wfbh.read_counts(SPECS / "frequency.qza")
    for changed, said in ((reads + 1, "pseudocount"), (reads.clip(upper=1), "presence")):
        with pytest.warns(ProminentWarning, match=said):
            wfbh.read_counts(write(changed.to_csv()))
