"""Tables with a set of columns for each contrast, and at times with its own order of genes."""

import re
from collections import Counter
from collections.abc import Collection
from itertools import combinations

from wfbh._base.spelling import option
from wfbh._genes.rows import NO_ID
from wfbh._read.columns import gene_columns, is_numeric, is_varied, names_ids, tested_as
from wfbh._read.scales import is_log_fold
from wfbh._read.table import LONGEST_NAME, Table, key, words

_TEST_WORDS = re.compile(
    r"(?<![^\W_])(?>(?:adj(?:ust(?:ed)?)?|corrected|raw|bh|fdr|val(?:ue)?s?"
    r"|[pqs](?:val(?:ue)?s?|adj)|[pq])(?![^\W_])[\W_]*+)++",
    re.IGNORECASE,
)
_BETWEEN = " _.:|/"
_FIRST = "0"
"""The label of the columns that have none, as pandas numbers the later ones from 1."""


class Sides:
    """`own` has each contrast's columns, with their names less its label. It may be empty."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._names = _numbered([name[:LONGEST_NAME] for name in table.header or ()])
        self.own = self._by_label("adjusted") or self._by_label("raw")

    def _by_label(self, kind: str) -> dict[str, dict[int, str]]:
        tests = [name for name in self._names if tested_as(name) == kind]
        spans = [max(_TEST_WORDS.finditer(x), key=lambda m: len(m[0]), default=None) for x in tests]
        if len(tests) < 2 or None in spans:
            return {}
        before = [x.string[: x.start()].strip(_BETWEEN) for x in spans if x]
        after = [x.string[x.end() :].strip(_BETWEEN + "-") for x in spans if x]
        for labels, is_before in ((before, True), (after, False)):
            if len(set(labels)) == len(labels):
                return self._assigned(labels, is_before=is_before)
        return {}

    def _assigned(self, labels: list[str], *, is_before: bool) -> dict[str, dict[int, str]]:
        own: dict[str, dict[int, str]] = {label: {} for label in labels}
        free = dict(enumerate(self._names))
        for label in sorted(filter(None, labels), key=len, reverse=True):
            mark = re.escape(label)
            pattern = re.compile(rf"{mark}[\W_]+(.+)" if is_before else rf"(.*?[^_. ])[\W_]+{mark}")
            for index, name in list(free.items()):
                if match := pattern.fullmatch(name):
                    own[label][index] = match[1]
                    del free[index]
        if "" in own:
            stems = {key(stem) for columns in own.values() for stem in columns.values()}
            own[""] = {index: name for index, name in free.items() if key(name) in stems}
        return {label or _FIRST: columns for label, columns in own.items()}

    def label_of(self, contrast: str | None, columns: Collection[int]) -> str | None:
        """Of the contrast that was named, or else of the one that the named columns are in."""
        if contrast is None:
            return next((x for i in columns for x, own in self.own.items() if i in own), None)
        if contrast in self.own:
            return contrast
        wanted = f" {' '.join(words(contrast))} "
        alike = [label for label in self.own if key(label) == key(contrast)]
        found = alike or [label for label in self.own if wanted in f" {' '.join(words(label))} "]
        return found[0] if len(found) == 1 else None

    def ids_of(self, label: str) -> int | None:
        """Its own column of ids, if the contrasts list different genes in one row."""
        columns = {other: self._id_column(other) for other in self.own}
        if (own := columns.pop(label)) is None:
            return None
        differs = (_differ(self._table, own, i) for i in columns.values() if i is not None)
        return own if any(differs) else None

    def _id_column(self, label: str) -> int | None:
        table, own = self._table, self.own[label]
        named = (index for index, stem in own.items() if names_ids(stem))
        text = (i for i in own if not is_numeric(table, i) and is_varied(table, i))
        return next(named, next(text, None))

    def columns_of(self, label: str, named: Collection[int]) -> dict[int, str]:
        """Its own columns, those that the user named, and the shared ones that it has no own of."""
        own, ids = dict(self.own[label]), self.ids_of(label)
        taken = {index for columns in self.own.values() for index in columns}
        if ids is not None:
            own[ids] = own[ids] if names_ids(own[ids]) else "gene"
            taken.update(gene_columns(self._table))
        roles = set(map(_role_of, own.values())) - {None}
        shared = {
            index: name
            for index, name in enumerate(self._names)
            if index in named or (index not in taken and _role_of(name) not in roles)
        }
        columns = dict(sorted((shared | own).items()))
        return columns if ids is None else {ids: own[ids]} | columns


def require_one_order(table: Table, id_column: int) -> None:
    """Where the names do not show which ids go with which p-values, they are never guessed."""
    tests = Counter(filter(None, map(tested_as, table.header or ())))
    if max(tests.values(), default=0) < 2:
        return
    texts = [i for i in range(table.width) if i == id_column or not is_numeric(table, i)]
    for pair in combinations([index for index in texts if is_varied(table, index)], 2):
        one, other = (set(table.column(index)) for index in pair)
        if id_column in pair and 2 * len(one & other) > len(one) and _differ(table, *pair):
            raise table.source.error(
                f"{table.labels(pair)} list the same genes in different orders, so each goes with "
                f"its own p-values. Name the one to read with {option('id_column')}."
            )


def _role_of(name: str) -> str | None:
    return "fold" if is_log_fold(name) else tested_as(name)


def _differ(table: Table, one: int, other: int) -> bool:
    pairs = zip(table.column(one), table.column(other), strict=True)
    present = [a != b for a, b in pairs if a not in NO_ID and b not in NO_ID]
    return 10 * sum(present) > len(present)


def _numbered(header: list[str]) -> list[str]:
    """A name that recurs gets .1, .2 and so on, as in pandas."""
    seen: Counter[str] = Counter()
    names = []
    for name in header:
        names.append(f"{name}.{seen[name]}" if name and seen[name] else name)
        seen[name] += 1
    return names
