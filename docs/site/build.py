"""Build the manual as a site with search: `python docs/site/build.py FOLDER`.

The README is its front page. The reference comes from the docstrings and the command's help.
Any warning is an error.
"""

import inspect
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from sphinx.cmd.build import build_main

import wfbh

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
COPIED = ("README.md", "CHANGELOG.md", "CITATION.cff", "LICENSE", "docs/*.md", "docs/images/*")
SECTIONS = {
    "_workflows": "Workflows",
    "_procedures": "Procedures",
    "_pvalues": "P-values from raw data",
    "_read": "Reading files",
    "_simulation": "Simulation",
    "_base": "Errors and warnings",
}
"""By the layer that a name is written in."""
OTHER_SECTION = "Graphs, results and options"


def write(path: Path, *paragraphs: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n\n".join(paragraphs) + "\n", encoding="utf-8")


def directive(name: str, *lines: str) -> str:
    return "\n".join([f"```{{{name}}}", *lines, "```"])


def copy_pages(source: Path) -> None:
    patterns = (*COPIED, "examples/README.md", "examples/**/*.py")
    for path in (path for pattern in patterns for path in ROOT.glob(pattern)):
        target = source / path.relative_to(ROOT)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, target)


def add_contents(source: Path) -> None:
    """The sidebar follows the README's table of pages. Any other page comes after those."""
    readme = (source / "README.md").read_text(encoding="utf-8")
    table = readme.partition("\n## Manual\n")[2]
    rows = re.findall(r"^\| \[([^]]+)]\((docs/[\w-]+\.md)\)", table, re.MULTILINE)
    others = {f"docs/{path.name}" for path in source.glob("docs/*.md")} - {page for _, page in rows}
    manual = [*(f"{title} <{page}>" for title, page in rows), *sorted(others)]
    reference = ["api", "commands", "examples/README", "CHANGELOG"]
    write(
        source / "README.md",
        readme,
        directive("toctree", ":hidden:", ":caption: Manual", *manual),
        directive("toctree", ":hidden:", ":caption: Reference", *reference),
    )


def add_api(source: Path) -> None:
    sections: dict[str, list[str]] = {title: [] for title in (*SECTIONS.values(), OTHER_SECTION)}
    for name in sorted(wfbh.__all__, key=str.casefold):
        public = inspect.unwrap(getattr(wfbh, name))
        entry = f"autofunction:: wfbh.{name}"
        if inspect.isclass(public):
            entry = f"autoclass:: wfbh.{name}\n   :members:"
        write(source / f"api/{name}.rst", f"{name}\n{'=' * len(name)}", f".. {entry}")
        first_line = (inspect.getdoc(public) or "").partition("\n\n")[0].replace("\n", " ")
        title = SECTIONS.get(public.__module__.split(".")[1], OTHER_SECTION)
        sections[title].append(f"| [`{name}`](api/{name}.rst) | {first_line} |")
    tables = (
        "\n".join([f"## {title}\n", "| Name | Purpose |", "|---|---|", *rows])
        for title, rows in sections.items()
    )
    write(
        source / "api.md",
        "# Python API",
        "`import wfbh_rs as wfbh` gives these names on the Rust engine, and `import wfbh` gives "
        "them in pure Python.",
        *tables,
        directive("toctree", ":hidden:", ":glob:", "api/*"),
    )


def help_sections(*words: str) -> list[str]:
    """The help of a command, and that of each command below it."""
    command = [sys.executable, "-m", "wfbh_rs", *words, "--help"]
    plain = os.environ | {"TYPER_USE_RICH": "0", "COLUMNS": "80", "PYTHONUTF8": "1"}
    text = subprocess.check_output(command, encoding="utf-8", env=plain, timeout=120)
    below = re.findall(r"^  (\w+) ", text.partition("\nCommands:\n")[2], re.MULTILINE)
    own = [f"## {' '.join(['wfbh', *words])}", f"```text\n{text}```"]
    return own + [section for word in below for section in help_sections(*words, word)]


def build(site: Path) -> int:
    with TemporaryDirectory() as folder:
        source = Path(folder, "source")
        copy_pages(source)
        add_contents(source)
        add_api(source)
        write(source / "commands.md", "# Every flag of the command", *help_sections())
        options = ["--quiet", "--fail-on-warning", "--conf-dir", HERE, "--doctree-dir", folder]
        status = build_main(list(map(str, [*options, source, site])))
    if status == 0:
        shutil.copyfile(site / "README.html", site / "index.html")
        print(f"The manual is in {site / 'index.html'}")
    return status


if __name__ == "__main__":
    sys.exit(build(Path(sys.argv[1])))
