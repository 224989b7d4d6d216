"""Reporting the ratio of two rivals' times."""

import numpy as np


def shown(seconds):
    unit, scale = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("us", 1e6)
    return f"{seconds * scale:.3g} {unit}"


def versus(report, what, times, slow, fast, **target):
    """The median over the rounds of the ratio within a round."""
    detail = ", ".join(f"{name} {shown(np.median(times[name]))}" for name in (slow, fast))
    report(what, np.median(times[slow] / times[fast]), detail, **target)
