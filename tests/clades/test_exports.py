"""Discoveries as annotated Newick and for iTOL, and trees whose inner labels are support values."""

import re
from urllib.parse import unquote

import pytest

import wfbh_rs as wfbh
from support import AWKWARD_NAMES, EXAMPLES, quietly


def tags_by_label(newick):
    pairs = re.findall(r"(\w+)\[&&NHX:([^\]]*)\]", newick)
    return {label: dict(tag.split("=") for tag in tags.split(":")) for label, tags in pairs}


def test_the_newick_is_the_tree_with_the_tables_values(bloom, tmp_path):
    result = wfbh.clades(*bloom, variable="group", relative_to="stable")
    result.save(path := tmp_path / "found.nwk")
    assert set(wfbh.read_dag(path).edges) == set(bloom.dag.edges)
    tags, table = tags_by_label(path.read_text()), result.to_frame().set_index("id")
    assert {key for key in tags if tags[key]["discovery"] == "true"} == set(result.discoveries)
    for name in ("p", "log2_fold", "low", "high"):
        assert float(tags["ASV7"][name]) == pytest.approx(table.loc["ASV7", name], rel=1e-5)


def test_users_text_cannot_break_either_file(small, tmp_path):
    odd = ["a(b),c;", "it's [x]", "p:q=r %41", *AWKWARD_NAMES][:12]
    counts = small.counts.rename(dict(zip(small.counts.index, odd, strict=False)))
    groups = small.sheet["site"].replace("a", "x]:y=\tz")
    taxonomy = dict.fromkeys(counts.index, ("[Ruminococcus] 'a:b' %41",))
    result = quietly(wfbh.clades, counts, groups, taxonomy=taxonomy)
    result.save(path := tmp_path / "found.nwk")
    read = quietly(wfbh.read_dag, path)
    assert len(read) == 13
    assert set(odd[:3]) < set(read.nodes)
    assert unquote(re.search("taxon=([^:]*):", path.read_text())[1]) == taxonomy[odd[0]][0]
    rows = wfbh.render(result, "itol").decode().split("DATA\n")[1].splitlines()
    assert [row.count("\t") for row in rows] == [2] * len(result.discoveries) != []


@pytest.fixture
def supported(bloom, write):
    """With a support value in place of each genus's name, and Prevotella's tips too rare alone."""
    values = iter(range(701, 799))
    text = re.sub(
        r"\)[A-Z]\w+", lambda _: f")0.{next(values)}", (EXAMPLES / "bloom/tree.nwk").read_text()
    )
    counts = bloom.counts.copy()
    for turn, tip in enumerate(["ASV7", "ASV8", "ASV9"]):
        counts.loc[tip] *= [sample % 3 == turn for sample in range(40)]
    dag = quietly(wfbh.read_dag, write(text, "supported.nwk"))
    options = {"variable": "group", "relative_to": "stable", "min_prevalence": 0.5}
    return lambda **more: quietly(wfbh.clades, counts, bloom.sheet, dag, **options, **more)


def test_itol_names_a_clade_by_its_outermost_tips(supported, bloom_taxonomy):
    head, rows = wfbh.render(supported(taxonomy=bloom_taxonomy), "itol").decode().split("DATA\n")
    assert head.startswith("DATASET_COLORSTRIP\nSEPARATOR TAB\n")
    assert "LEGEND_COLORS\t#0072B2\t#D55E00\nLEGEND_LABELS\tcontrol\ttreated\n" in head
    assert "ASV7|ASV9\t#D55E00\tPrevotella (treated)\n" in rows
    assert "ASV33\t#0072B2\tFaecalibacterium (control)\n" in rows


@pytest.mark.parametrize("has_taxonomy", [False, True])
def test_a_support_value_is_never_shown_as_a_name(supported, bloom_taxonomy, has_taxonomy):
    result = supported(taxonomy=bloom_taxonomy if has_taxonomy else None)
    assert "0.703" in result.discoveries
    assert "0.703" not in result.to_frame()["name"].tolist()
    assert "\n  0.703 " not in result.summary(99)
    assert ")0.703" not in wfbh.render(result, "nwk").decode()
    for kind in ("forest", "samples", "clades", "hierarchy"):
        assert ">0.703" not in wfbh.render(result, "svg", kind=kind).decode()


def test_the_command_writes_both_files_and_the_picture_asked_for(cli, tmp_path):
    files = [EXAMPLES / "bloom" / name for name in ("tree.nwk", "counts.tsv", "samples.tsv")]
    tree, dataset, picture = (tmp_path / name for name in ("a.nwk", "a.itol.txt", "a.svg"))
    flags = ["--variable", "group", "--out", tree, "--out", dataset, "--plot", picture]
    assert cli("clades", *files, *flags, "--picture", "samples").status == 0
    assert tags_by_label(tree.read_text())["ASV7"]["highest_in"] == "treated"
    assert dataset.read_text().startswith("DATASET_COLORSTRIP")
    assert "A dot is a sample" in picture.read_text()
    assert "--picture must be one of" in cli("clades", *files, *flags, "--picture", "forest").err


def test_other_results_have_no_tree_to_save():
    with pytest.raises(wfbh.InputError, match="Only a result of clades"):
        wfbh.render(wfbh.bh([0.01]), "nwk")
