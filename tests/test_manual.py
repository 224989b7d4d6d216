"""Runs the examples in the README, the docs and the docstrings."""

import doctest
import inspect
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import suppress

import pandas as pd
import pytest
from matplotlib import pyplot

import wfbh
from support import COMMAND, EXAMPLES, ROOT
from wfbh._base import limits

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NEXT = "@@ next command"
# Slurm's two commands, as far as dask-jobqueue needs them.
FAKE_SLURM = {
    "sbatch": '#!/bin/sh\nsh -c "$(cat "$1")" >/dev/null 2>&1 &\necho "Submitted batch job $!"\n',
    "scancel": "#!/bin/sh\n",
}
needs_a_shell = pytest.mark.skipif(os.name != "posix", reason="the examples are for bash")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def pages_with(language):
    found = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", found, ids=[page.name for page in found])


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(
        "PATH", os.pathsep.join(map(str, [tmp_path, COMMAND.parent, *os.get_exec_path()]))
    )
    yield tmp_path
    pyplot.close("all")


def run_with_children(*command):
    """The output. Whatever the command left running is stopped."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "start_new_session": True}
    with subprocess.Popen(command, text=True, **options) as process:
        try:
            output = process.communicate(timeout=600)[0]
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    assert process.returncode == 0, output
    return output


def assert_transcript(text):
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        text = text.replace("8786", str(free.getsockname()[1])) if "dask" in text else text
    steps = re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE)
    script = "".join(f"{command}\necho {NEXT}\n" for command, _ in steps)
    outputs = run_with_children("bash", "-ec", script).split(NEXT + "\n")[:-1]
    for (command, expected), output in zip(steps, outputs, strict=True):
        pattern = ".*".join(map(re.escape, re.split(r"(?m)^\.\.\.\n|\.\.\.", expected)))
        assert re.fullmatch(pattern, output, re.DOTALL), f"{command}\n{output}"


def assert_doctest(text, names):
    test = doctest.DocTestParser().get_doctest(text, names, "example", None, 0)
    assert doctest.DocTestRunner().run(test).failed == 0
    return len(test.examples)


@needs_a_shell
@pages_with("console")
def test_commands(checkout, page):
    assert_transcript("".join(block for block in blocks(page, "console") if ".gz" not in block))


@needs_a_shell
def test_commands_on_all_of_go(checkout, reference_data):
    for folder in ("go", "genes"):
        shutil.copytree(reference_data / folder, checkout, dirs_exist_ok=True)
    found = [block for page in PAGES for block in blocks(page, "console") if ".gz" in block]
    assert found
    assert_transcript("".join(found))


@pages_with("pycon")
def test_python_examples(checkout, page):
    assert assert_doctest("\n".join(blocks(page, "pycon")), {})


@needs_a_shell
@pages_with("python")
def test_cluster_scripts(checkout, page, monkeypatch):
    for name, script in FAKE_SLURM.items():
        (checkout / name).write_text(script)
        (checkout / name).chmod(0o755)
    loopback = next(name for _, name in socket.if_nameindex() if name.startswith("lo"))
    monkeypatch.setenv("DASK_JOBQUEUE__SLURM__INTERFACE", loopback)
    for script in blocks(page, "python"):
        assert "power_se" in run_with_children(sys.executable, "-c", script)


def test_docstrings(checkout, api):
    public = [getattr(api, name) for name in api.__all__]
    classes = {base for each in public if inspect.isclass(each) for base in each.__mro__}
    ours = [each for each in classes if each.__module__.startswith("wfbh")]
    members = [member for each in ours for member in vars(each).values()]
    texts = [inspect.cleandoc(each.__doc__ or "") for each in public + members]
    source = "".join(path.read_text() for path in (ROOT / "python").rglob("*.py"))
    assert sum(assert_doctest(text, {"wfbh": api}) for text in texts) == source.count(">>> ")


@needs_a_shell
def test_set_up_commands():
    """These build the environment that the tests run in, so they are only tried dry."""
    lines = {line for page in PAGES for block in blocks(page, "sh") for line in block.splitlines()}
    others = {"source .venv/bin/activate", 'pip install ".[cluster]"', "pip install ."}
    others |= {"python3 -m venv wfbh-env", "source wfbh-env/bin/activate", "pip install wfbh-*.whl"}
    for line in {line.partition(" #")[0].strip() for line in lines} - others:
        program, target = line.split()
        assert program == "make"
        command = [program, "--dry-run", target]
        subprocess.run(command, cwd=ROOT, check=True, capture_output=True, timeout=120)


def test_the_study_runs(checkout):
    command = [sys.executable, "examples/paper_study.py", "--replicates", "3"]
    printed = subprocess.check_output(command, text=True, timeout=600)
    table = pd.read_csv(checkout / "study/table.tsv", sep="\t")
    raw = table.query("part == 'independent' and smoothing == 'none'")
    means = raw.groupby("method")[["fdr", "power"]].mean()
    assert len(raw) == 3 * 10 * (4 + 4 + 3 + 3)
    assert 0.01 < means.loc["wfbh", "fdr"] <= 0.05
    assert means.loc["wfbh", "power"] > means.loc["fbh", "power"] + 0.02 > 0.3
    largest = table.query("part == 'independent' and method == 'wfbh'")["fdr"].max()
    assert re.search(rf"^independent, wfbh: .* of 240 cells; largest {largest:.4f} ", printed, re.M)
    drawn = {path.name for path in (checkout / "study").glob("*.png")}
    assert drawn == set(re.findall(r"images/([\w.-]+)", (ROOT / "docs/study.md").read_text()))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_example_goes_untested_and_no_link_is_broken(page):
    text = page.read_text()
    # `make test-r` runs the examples of the page on R.
    tested = {"r"} if page.name == "r.md" else {"console", "pycon", "python", "sh"}
    assert set(re.findall(r"^```(\w*)", text, re.MULTILINE)[::2]) <= tested
    for target, anchor in re.findall(r"]\((?!https:)([^)#]*)#?([^)]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_reference_has_every_name_and_limit():
    reference, formats = (
        (ROOT / f"docs/{name}.md").read_text() for name in ("reference", "formats")
    )
    assert [name for name in wfbh.__all__ if f"`{name}`" not in reference] == []
    for limit in vars(limits).values():
        assert not isinstance(limit, limits.Limit) or f"| {limit.most:,} | {limit.what}" in formats
