"""The error and the warnings for bad input, and the checks that recur."""

import numbers
import re
from collections.abc import Collection, Iterable
from itertools import islice
from typing import Self

from wfbh._base.spelling import has_option, named, option

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\ud800-\udfff\ufffe\uffff]")


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class ThreadsError(InputError, RuntimeError):
    """The Rust engine raises it, with the system's reason."""

    @classmethod
    def because(cls, reason: str) -> Self:
        ways = [option("threads")] if has_option("threads") else []
        advice = " or ".join([*ways, "the environment variable RAYON_NUM_THREADS"])
        return cls(f"The system refuses so many threads: {reason}. Ask for fewer with {advice}.")


class InputWarning(UserWarning):
    """Input that was repaired or partly left out, or that looks incomplete."""


class ProminentWarning(InputWarning):
    """A warning of something that can void the whole result. The command sets it off."""


class CutTableWarning(ProminentWarning):
    """A warning that a table seems to hold only its significant or top rows."""


def printable(text: object) -> str:
    """Text with its control characters spelt out, so that no terminal or XML parser obeys them."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], str(text))


def shorten(text: object, width: int) -> str:
    shown = printable(text)
    return shown if len(shown) <= width else shown[: width - 3] + "..."


def quoted(value: object) -> str:
    return f"'{shorten(value, 80)}'" if isinstance(value, str) else shorten(value, 80)


def examples(values: Iterable[object], most: int = 3) -> str:
    shown = [quoted(value) for value in islice(values, most + 1)]
    return ", ".join(shown[:most]) + (" and more" if len(shown) > most else "")


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def one_of(name: str, value: object, choices: Collection[str], also: str = "") -> str:
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices)) + (f", {also}" if also else "")
        raise InputError(f"{named(name)} must be one of {listed}; got {quoted(value)}.")
    return value


def real_number(name: str, value: object, low: float, high: float, *, ends: bool = True) -> float:
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
        if low < number < high or (ends and number in (low, high)):
            return number
    interval = f"from {low:g} to {high:g}" if ends else f"above {low:g} and below {high:g}"
    raise InputError(f"{named(name)} must be a number {interval}; got {quoted(value)}.")


def whole_number(name: str, value: object, least: int, most: int | None = None) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= least and (most is None or number <= most):
            return number
    interval = f"of at least {least}" if most is None else f"from {least} to {most:,}"
    raise InputError(f"{named(name)} must be a whole number {interval}; got {quoted(value)}.")
