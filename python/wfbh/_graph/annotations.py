"""Where pickled annotations from 0.2.0 and before look for their classes."""

from importlib import import_module


def __getattr__(name: str) -> object:
    return getattr(import_module("wfbh._genes.annotations"), name)
