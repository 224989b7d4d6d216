"""Every format reads all that a file holds, and what it drops or invents, it reports."""

import gzip
import importlib
import os
import pkgutil
import random
import re
import warnings
from collections import Counter
from typing import NamedTuple

import pytest
from specimens import specimens
from specimens.facts import graph

import wfbh
from support import save_workbook
from wfbh import _read
from wfbh._read import hdf5, registry

ROUNDS = int(os.environ.get("WFBH_DAMAGE_ROUNDS", 60))
"""Of random damage to each file; raise it for a longer search."""
SPECIMENS = specimens(seed=0)
BY_RECORD = [name for name, each in SPECIMENS.items() if isinstance(each.records, list)]
WHOLE = [name for name in SPECIMENS if name not in BY_RECORD]
UNKNOWN_FORMAT = "in no format of graphs|neither OBO-Graphs|looks like a table of p-values"


class Outcome(NamedTuple):
    facts: set | None
    reports: list[str]
    """The error, or the warnings."""

    def says(self, pattern):
        return any(re.search(pattern, report) for report in self.reports)

    def is_refused_for(self, pattern):
        return self.facts is None and self.says(pattern)


@pytest.fixture(autouse=True)
def no_child_for_sound_bytes(request, monkeypatch):
    """A child takes a fifth of a second to start, and only changed bytes can crash HDF5."""
    if "damage" not in request.node.name:
        monkeypatch.setattr(hdf5, "isolated", lambda work, *arguments, **_: work(*arguments))


@pytest.fixture
def outcome(write):
    """Any exception but InputError, and any warning but ours, fails the test."""

    def read(specimen, content=None):
        path = write(specimen.content if content is None else content, "input")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", wfbh.InputWarning)
            try:
                facts = specimen.read(path)
            except wfbh.InputError as error:
                return Outcome(None, [str(error)])
        assert all(issubclass(warning.category, wfbh.InputWarning) for warning in caught)
        messages = (str(warning.message) for warning in caught)
        return Outcome(facts, [text for text in messages if not re.search(specimen.warning, text)])

    return read


def registered_formats():
    for module in pkgutil.walk_packages(_read.__path__, f"{_read.__name__}."):
        for name, formats in vars(importlib.import_module(module.name)).items():
            if name.endswith("FORMATS") and isinstance(formats, tuple):
                yield from (each for each in formats if isinstance(each, registry.Format))


def test_every_registered_format_has_a_specimen(outcome, monkeypatch):
    chosen, choose = [], registry.choose
    monkeypatch.setattr(
        registry, "choose", lambda *args: chosen.append(choose(*args)) or chosen[-1]
    )
    for specimen in SPECIMENS.values():
        outcome(specimen)
    formats = set(registered_formats())
    assert len(formats) > 5
    assert sorted(f"{each.name}, {each.read.__module__}" for each in formats - {*chosen}) == []


@pytest.mark.parametrize("name", SPECIMENS)
def test_a_clean_file_gives_exactly_its_facts(outcome, name):
    for seed in range(5):
        specimen = specimens(seed)[name]
        assert outcome(specimen) == (specimen.facts, [])
    assert outcome(specimen, gzip.compress(specimen.content)) == (specimen.facts, [])


def keys_of(specimen):
    """For each record, the ids that it alone has."""
    found = [set(re.findall(specimen.ids, str(row))) for row in specimen.records]
    uses, known = (
        Counter(x for ids in found for x in ids),
        re.findall(specimen.ids, str(specimen.facts)),
    )
    return [{x for x in ids if uses[x] == 1 and x in known} for ids in found]


def about(keys, facts):
    pattern = re.compile("|".join(rf"{re.escape(key)}\b" for key in keys) or "$^")
    return {fact for fact in facts if pattern.search(str(fact))}


def unlabelled(facts):
    """Without the names of columns."""
    return Counter((fact[0], fact[-1]) for fact in facts)


FLAWS = {
    "empty": lambda row, at: [*row[:at], "", *row[at + 1 :]],
    "NA": lambda row, at: [*row[:at], "NA", *row[at + 1 :]],
    "a word": lambda row, at: [*row[:at], "oops", *row[at + 1 :]],
    "an open quote": lambda row, at: [*row[:at], f'"{row[at]}', *row[at + 1 :]],
    "a cell less": lambda row, at: [*row[:at], *row[at + 1 :]],
    "a cell more": lambda row, at: [*row[:at], "oops", *row[at:]],
    "cut short": lambda row, at: row[: at + 1],
}


@pytest.mark.parametrize("name", BY_RECORD)
def test_a_flawed_record_is_read_or_reported_and_harms_no_other(outcome, name):
    specimen, silent = SPECIMENS[name], []
    keys = keys_of(specimen)
    keyed = [index for index, own in enumerate(keys) if own] or range(len(keys))
    for index in (keyed[0], keyed[-1]):
        row = specimen.records[index]
        others = set().union(*keys) - keys[index]
        for flaw, at in ((flaw, at) for flaw in FLAWS for at in range(len(row))):
            records = list(specimen.records)
            records[index] = flawed = FLAWS[flaw](row, at)
            facts, reports = outcome(specimen._replace(records=records))
            if reports:
                continue
            says_nothing = any(row[k] not in "\t".join(flawed) for k in specimen.optional)
            is_read = about(keys[index], facts) or facts - specimen.facts
            if about(others, facts) != about(others, specimen.facts):
                silent.append(f"changes others: {'|'.join(flawed)}")
            elif any("" in fact for fact in facts):
                silent.append(f"gives an empty id: {'|'.join(flawed)}")
            elif about(keys[index], [tuple(flawed)]) and not (is_read or says_nothing):
                silent.append(f"is dropped: {'|'.join(flawed)}")
    assert not silent, "; ".join(silent)


@pytest.mark.parametrize("name", BY_RECORD)
def test_two_stray_quotes_fuse_no_records(outcome, name):
    specimen = SPECIMENS[name]
    keys = keys_of(specimen)
    for at in range(min(map(len, specimen.records))):
        records = [list(row) for row in specimen.records]
        records[-4][at] = f'"{records[-4][at]}'
        records[-2][at] += '"'
        read = outcome(specimen._replace(records=records))
        if read.facts is None:
            last = specimen.content.count(b"\n")
            assert read.says(rf"line ({last - 3}|{last - 1}):|'\"|{UNKNOWN_FORMAT}"), read.reports
        elif read.says("stray quote|not those of the rows below"):
            assert len(about(keys[-3], read.facts)) == len(about(keys[-3], specimen.facts))
        else:
            assert about(keys[-3], read.facts) == about(keys[-3], specimen.facts), at


@pytest.mark.parametrize("name", BY_RECORD)
def test_records_repeated_shuffled_or_without_their_header(outcome, name):
    specimen, rng = SPECIMENS[name], random.Random(0)
    records = specimen.records
    changes = {f"{at} twice": [*records[: at + 1], *records[at:]] for at in range(len(records))}
    changes["joined to itself"] = records + specimen.rows
    for change, changed in changes.items():
        read = outcome(specimen._replace(records=changed))
        is_refused = read.is_refused_for(f"more than one|listed twice|{UNKNOWN_FORMAT}")
        assert is_refused or read.facts == specimen.facts, (change, read.reports)
    for _ in range(0 if specimen.is_ordered else 5):
        shuffled = specimen._replace(records=rng.sample(records, len(records)))
        assert outcome(shuffled) == (specimen.facts, [])
    read = outcome(specimen._replace(header=None))
    if read.facts is None:
        assert read.says("[Hh]ead|column|more than one row"), read.reports
    elif read.says("taken for the header"):
        assert {fact[0] for fact in read.facts} == {row[0] for row in records[1:]}
    else:
        assert unlabelled(read.facts) == unlabelled(specimen.facts)


@pytest.mark.parametrize("name", [name for name in WHOLE if name != "obo"])
def test_a_file_with_an_end_mark_is_never_read_in_part(outcome, name):
    """OBO has no such mark."""
    specimen = SPECIMENS[name]
    content = specimen.content
    for end in range(len(content) - 1, 0, -max(1, len(content) // 40)):
        read = outcome(specimen, content[:end])
        is_told = read.says("no closing semicolon") or read.is_refused_for(
            f"cut off|is empty|{UNKNOWN_FORMAT}"
        )
        assert is_told or read.facts == specimen.facts, (content[:end], read.reports)


PIECES = [bytes([byte]) for byte in b"\n\r\t ,;:|\"'(){}[]<>#!=.-0a\0\xff"]
PIECES += [b"", b"NA", b"1e999", b"-1", b"9" * 30, b"null", b"[]", "²".encode()]


def flipped(content, rng):
    at = rng.randrange(len(content))
    return content[:at] + bytes([content[at] ^ 1 << rng.randrange(8)]) + content[at + 1 :]


def spliced(content, rng):
    start = rng.randint(0, len(content))
    piece = rng.choice(PIECES) if rng.random() < 0.9 else content[rng.randint(0, start) : start]
    return content[:start] + piece + content[start + rng.choice([0, 0, 1, 1, 3, 10, 1000]) :]


def word_replaced(content, rng):
    word = rng.choice(list(re.finditer(rb'"[^"]*"|[\w.]+|\Z', content)))
    return content[: word.start()] + rng.choice(PIECES) + content[word.end() :]


def lines_moved(content, rng):
    lines = content.splitlines(keepends=True)
    start = rng.randrange(len(lines))
    run = lines[start : start + rng.randint(1, 4)]
    lines[start : start + len(run)] = rng.choice([[], run * 2, rng.sample(run, len(run))])
    return b"".join(lines)


def damaged(content, rng):
    for _ in range(rng.randint(1, 3)):
        content = rng.choice([flipped, spliced, word_replaced, lines_moved])(content, rng) or b"\n"
    return content


@pytest.mark.parametrize("name", SPECIMENS)
def test_damage_gives_a_result_or_an_input_error(outcome, name):
    specimen, rng = SPECIMENS[name], random.Random(name)
    refused = 0
    for _ in range(ROUNDS):
        facts, reports = outcome(specimen, content := damaged(specimen.content, rng))
        refused += facts is None
        if facts is None or isinstance(specimen.records, bytes):
            continue
        text = content.decode(errors="replace")
        assert invented(facts, text) == set(), content
        if not reports and name in BY_RECORD:
            assert facts_of_whole_records(specimen, text) - facts == set(), content
    assert refused


def invented(facts, text):
    """The names in what was read that the file does not have."""
    letters = re.sub(r"[\W_]", "", text)
    return {name for name in re.findall(r"[A-Z][A-Za-z]{2}[79]", str(facts)) if name not in letters}


def facts_of_whole_records(specimen, text):
    """Those that the damage has not touched, where a record needs no other to be understood."""
    top = specimen._replace(records=[]).content.decode()
    if specimen.is_ordered or not text.startswith(top):
        return set()
    lines = text.removeprefix(top).split("\n")
    clean = ["\t".join(row) for row in specimen.records]
    touched = "\n".join(set(clean).symmetric_difference(lines))
    whole = set().union(*keys_of(specimen)) - set(re.findall(specimen.ids, touched))
    # An edge is named after two records.
    is_edge = specimen.read is graph
    return {x for x in about(whole, specimen.facts) if not (is_edge and x[0] in touched)}


def with_checksums(tmp_path):
    table = SPECIMENS["p-values"]
    yield table, gzip.compress(table.content, mtime=0)
    yield table, save_workbook(tmp_path / "book.xlsx", data=table.rows).read_bytes()
    yield from ((each, each.content) for each in SPECIMENS.values() if each.content[:2] == b"PK")


def test_a_damaged_archive_is_refused_or_gives_the_clean_result(outcome, tmp_path):
    rng = random.Random(0)
    for specimen, content in with_checksums(tmp_path):
        for _ in range(ROUNDS):
            facts, _ = outcome(specimen, flipped(content, rng))
            assert facts in (None, specimen.facts)
