"""The same counts, tree and taxonomy, as other tools lay them out."""

import pandas as pd
import pytest
from from_files import SAVED, clades, discoveries

import wfbh
from support import quietly
from wfbh import InputError, InputWarning

COUNTS = pd.read_csv(SAVED / "counts.tsv", sep="\t", index_col=0).astype(float)
LONG = COUNTS.rename_axis("feature").reset_index().melt("feature")
FOUND = {"Otu1": 0.0003, "Otu5": 0.0003}


def test_phyloseqs_long_table():
    assert (
        discoveries(clades(SAVED / "tree.nwk", SAVED / "psmelt.csv", SAVED / "samples.tsv"))
        == FOUND
    )


@pytest.mark.parametrize(
    "header",
    [
        ("feature", "variable", "value"),
        ("taxon_name", "file", "reads"),
        ("Genus", "SampleID", "count"),
        ("gene_id", "sample", "n"),
    ],
)
def test_other_long_tables(write, header):
    shuffled = LONG.set_axis(header, axis=1).sample(frac=1, random_state=0).iloc[:, ::-1]
    counts = wfbh.read_counts(write(shuffled.to_csv()))
    assert counts.to_dict() == COUNTS.to_dict()


def test_a_long_table_may_leave_out_zeros_but_not_repeat_a_pair(write):
    assert wfbh.read_counts(write(LONG[1:].to_csv())).loc["Otu1", "S01"] == 0
    twice = pd.concat([LONG, LONG[3:4]])
    with pytest.raises(InputError, match="line 130: more than one row has 'Otu4' in the sample"):
        wfbh.read_counts(write(twice.to_csv(index=False)))


@pytest.mark.parametrize(
    "text",
    [
        "sample,species,reads,a,b\ns1,mouse,9,1,2\ns2,mouse,8,3,4\ns3,mouse,8,5,4\n",
        "id,file,reads,a,b\ns1,x.fq,9,1,2\ns2,x.fq,8,3,4\ns3,y.fq,8,5,4\n",
        "sample,level,a,b\ns1,high,1,90\ns2,low,3,4\ns3,low,5,4\n",
    ],
)
def test_columns_about_the_samples_of_a_wide_table_change_nothing(write, text):
    assert wfbh.read_counts(write(text))["a"].to_dict() == {"s1": 1, "s2": 3, "s3": 5}


def test_lefses_input():
    result = clades(SAVED / "lefse.txt", SAVED / "lefse.txt", SAVED / "samples.tsv")
    found = {node.rpartition("|")[2]: p for node, p in discoveries(result).items()}
    assert found == {"Blautia": 0.0003, "Bacteroides": 0.0003}


@pytest.mark.parametrize(
    "top",
    [
        "oxygen,high,high,low\nsite,gut,gut,gut\nid,s1,s2,s3",
        "id,s1,s2,s3\nclass,0,0,1",
        "Study 7\n,case,case,control\n,s1,s2,s3",
        "sample,s1,s2,s3\nage,31,47,52\ndiet,meat,NA,fish",
    ],
)
def test_rows_about_the_samples(write, top):
    with pytest.warns(InputWarning, match="about the samples"):
        counts = wfbh.read_counts(write(f"{top}\na,1,2,3\nb,4,5,6\n"))
    assert counts.to_dict("list") == {"s1": [1, 4], "s2": [2, 5], "s3": [3, 6]}


@pytest.mark.parametrize("quote", ["'", ""])
def test_tips_that_carry_their_size(write, quote):
    tree = write((SAVED / "tree_size.nwk").read_text().replace("'", quote))
    assert discoveries(clades(tree, SAVED / "counts.tsv", SAVED / "samples.tsv")).keys() == {
        "Otu1;size=100;",
        "Otu5;size=500;",
    }


@pytest.mark.parametrize("no_hit", ["Otu8", "Otu8\t\t\t", "Otu8\t*\t*\t*"])
@pytest.mark.parametrize("place", [0, 3, 7])
def test_a_sequence_without_a_hit(write, no_hit, place):
    lines = (SAVED / "sintax_no_hit.txt").read_text().splitlines()[:-1]
    lines.insert(place, no_hit)
    taxa = quietly(wfbh.read_taxonomy, write("\n".join(lines) + "\n"))
    assert (len(taxa), taxa["Otu8"], taxa["Otu1"][-1]) == (8, (), "Lachnospiraceae")


def test_clades_with_a_sequence_without_a_hit():
    files = (SAVED / name for name in ("sintax_no_hit.txt", "counts.tsv", "samples.tsv"))
    assert discoveries(clades(*files)) == FOUND


def test_humanns_ending_on_every_sample():
    result = clades(None, SAVED / "humann.tsv", SAVED / "samples.tsv")
    assert any("apart from '_Abundance' in every name" in note for note in result.warnings)
    assert discoveries(result) == discoveries(
        clades(None, SAVED / "humann_strata.tsv", SAVED / "samples.tsv")
    )


@pytest.mark.parametrize(
    "form", ["{}_R1_kneaddata_Abundance-RPKs", "/data/run 1/{}.Aligned.bam", "16S.{}"]
)
def test_what_all_names_share_on_either_side(form):
    groups = wfbh.read_samples(SAVED / "samples.tsv")
    dressed = COUNTS.rename(columns=form.format)
    for counts, sheet in (
        (dressed, groups),
        (dressed.T, groups),
        (COUNTS, groups.rename(form.format)),
    ):
        assert discoveries(quietly(wfbh.clades, counts, sheet)) == FOUND


def test_other_samples_are_not_matched_by_their_numbers():
    groups = wfbh.read_samples(SAVED / "samples.tsv").rename("gut_{}".format)
    with pytest.raises(InputError, match="do not match by name"):
        wfbh.clades(COUNTS.rename(columns="skin_{}".format), groups)
