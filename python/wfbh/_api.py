"""The public names: where each is written, and how a package comes by it.

A name is imported when it is first used, so that no run waits for the parts that it does not need.
The one list of them is the imports that `wfbh/__init__.py` shows to type checkers.
"""

import re
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

_LISTING = Path(__file__).with_name("__init__.py").read_text(encoding="utf-8")
_IMPORT = re.compile(r"from (wfbh\.\S+) import [\s(]*(\w+) as ")
HOMES = {name: home for home, name in _IMPORT.findall(_LISTING) if name not in ("Dag", "Package")}
NAMES = sorted(["Dag", *HOMES])


def look_up(package: str, dag_home: str, name: str) -> Any:
    """A package's `__getattr__`. A function whose first argument is `package` is bound to it."""
    if name == "__version__":
        from wfbh._base.version import version

        return version()
    if name not in NAMES:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    found = getattr(import_module(HOMES.get(name, dag_home)), name)
    if next(iter(getattr(found, "__annotations__", ())), None) == "package":
        from wfbh._graph.package import Package

        found = Package(package, import_module(dag_home).Dag).export(found)
    return vars(sys.modules[package]).setdefault(name, found)
