"""`wfbh enrich` reads large files in a second process. Users must not be able to tell."""

import os
import sys
import time
import warnings

import pytest

from support import EXAMPLES
from wfbh import InputWarning
from wfbh_rs._cli.beside import read_beside

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2, reason="one process reads all"
)


@pytest.fixture
def large(write):
    """The example's annotations, repeated until they are worth a process."""
    header, rows = (EXAMPLES / "gene_sets/annotations.tsv").read_text().split("\n", 1)
    return write(f"{header}\n{rows * 150}", "annotations.tsv")


def test_the_value_and_the_warnings_come_from_another_process(large):
    def read():
        warnings.warn("odd row", InputWarning, stacklevel=1)
        return os.getpid()

    with pytest.warns(InputWarning, match="odd row"), read_beside(read, [large]) as outcome:
        assert outcome() != os.getpid()
    with read_beside(os.getpid, [large, os.devnull]) as outcome:
        assert outcome() == os.getpid()


def test_no_process_outlives_an_error(large):
    reading, writing = os.pipe()
    with pytest.raises(KeyError), read_beside(lambda: time.sleep(600), [large]):
        raise KeyError
    os.close(writing)
    os.set_blocking(reading, False)
    with os.fdopen(reading, "rb") as pipe:
        assert pipe.read() == b""  # None, if a child still held the other end.


@pytest.mark.parametrize(("extra", "status"), [("GO:9999999\tgene001\n", 0), ("\0\n", 2)])
def test_the_command_says_the_same_on_one_core(cli, large, extra, status):
    large.write_text(large.read_text() + extra)
    command = ("enrich", EXAMPLES / "cell_cycle/go.obo", EXAMPLES / "gene_sets/results.csv", large)
    done = cli(*command)
    assert done == cli(*command, "--threads", 1)
    assert (done.status, bool(done.err)) == (status, True)
