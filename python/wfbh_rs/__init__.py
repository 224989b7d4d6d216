"""False discovery rate control on hierarchies, on the Rust engine: a drop-in for `wfbh`."""

import typing as _typing

from wfbh import _api

# A graph from either package works in both, so to a type checker they have the same names.
if _typing.TYPE_CHECKING:
    from wfbh import *  # noqa: F403

    __version__: str
else:
    __all__ = list(_api.NAMES)

    def __getattr__(name):
        return _api.look_up(__name__, "wfbh_rs._engine", name)

    def __dir__():
        return sorted({*globals(), *__all__})
