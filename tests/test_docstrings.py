"""Every public function and method has a numpydoc docstring. test_manual.py runs the examples."""

import inspect
import re

import pytest

import wfbh


def public_callables():
    for name in wfbh.__all__:
        found = getattr(wfbh, name)
        if not inspect.isclass(found):
            yield name, found
            continue
        for member, written in vars(found).items():
            is_method = inspect.isfunction(written) or isinstance(written, classmethod)
            if is_method and not member.startswith("_"):
                yield f"{name}.{member}", getattr(found, member)


CALLABLES = dict(public_callables())


def sections(function):
    parts = re.split(r"(?m)^([A-Z][\w ]+)\n-{3,}\n", inspect.getdoc(function) or "")
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def described(section):
    """The names that head an entry, which must have a description under it."""
    heads = re.findall(r"(?m)^(\S.*)\n    \S", section)
    return [name.strip("* ") for head in heads for name in head.partition(" :")[0].split(",")]


@pytest.mark.parametrize("name", CALLABLES)
def test_parameters_result_and_example_are_documented(name):
    signature, found = inspect.signature(CALLABLES[name]), sections(CALLABLES[name])
    documented = described(found.get("Parameters", "") + found.get("Other Parameters", ""))
    assert sorted(documented) == sorted(signature.parameters.keys() - {"self"})
    if signature.return_annotation not in (None, "None"):
        assert described(found.get("Returns", ""))
    assert ">>> " in found.get("Examples", "")
