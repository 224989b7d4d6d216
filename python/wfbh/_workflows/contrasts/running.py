"""Running a workflow on each contrast, so that one that fails does not lose the others."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from wfbh._base.errors import InputError, InputWarning, ProminentWarning, examples, quoted
from wfbh._base.notes import Note, announce, muted
from wfbh._result import Result
from wfbh._workflows.contrasts.gathered import Gathered
from wfbh._workflows.contrasts.result import ContrastsResult

_Input = TypeVar("_Input")


def each_contrast(inputs: Mapping[str, _Input], run: Callable[[_Input], Result]) -> Result:
    """One result for all. An input without contrasts, whose one label is empty, gives its own."""
    if list(inputs) == [""]:
        return run(inputs[""])
    results, failures = {}, {}
    for label, given in inputs.items():
        try:
            # The warnings are given below, once each and with the contrasts that they concern.
            with muted(InputWarning):
                results[label] = run(given)
        except InputError as error:
            failures[label] = str(error)
    if not results:
        raise InputError(_why_none(failures))
    notes: list[str] = []
    announce(_labelled_notes(results), notes)
    left_out = (f"Contrast {quoted(label)} is not tested. {why}" for label, why in failures.items())
    announce([Note(message, ProminentWarning) for message in left_out], notes)
    records = {label: result._findings.record for label, result in results.items()}
    return ContrastsResult(results, Gathered(records, failures, notes))


def _why_none(failures: Mapping[str, str]) -> str:
    label, first = next(iter(failures.items()))
    if len(set(failures.values())) == 1:
        return first
    return f"No contrast can be tested. For {quoted(label)}: {first}"


def _labelled_notes(results: Mapping[str, Result]) -> list[Note]:
    concerned: dict[str, list[str]] = {}
    for label, result in results.items():
        for note in result.warnings:
            concerned.setdefault(note, []).append(label)
    return [
        Note(
            note if len(labels) == len(results) else f"In {examples(labels, 10)}: {note}",
            getattr(note, "category", InputWarning),
        )
        for note, labels in concerned.items()
    ]
