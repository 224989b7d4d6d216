"""Running a workflow on each contrast, so that one that fails does not lose the others."""

from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from wfbh._base.errors import InputError, InputWarning, ProminentWarning, examples, quoted
from wfbh._base.notes import Note, announce, withheld
from wfbh._result import Result
from wfbh._workflows.contrasts.gathered import Gathered
from wfbh._workflows.contrasts.result import ContrastsResult

_Input = TypeVar("_Input")


def each_contrast(inputs: Mapping[str, _Input], run: Callable[[_Input], Result]) -> Result:
    """One result for all. An input without contrasts, whose one label is empty, gives its own."""
    if list(inputs) == [""]:
        return run(inputs[""])
    results, failures, fresh = {}, {}, {}
    for label, given in inputs.items():
        try:
            with withheld() as held:
                results[label] = run(given)
            fresh[label] = held
        except InputError as error:
            failures[label] = str(error)
    if not results:
        raise InputError(_why_none(failures))
    # The result also keeps the notes of the readers, which have warned already.
    notes: list[str] = [*_labelled({label: each.warnings for label, each in results.items()})]
    announce(_labelled(fresh), [])
    left_out = (f"Contrast {quoted(label)} is not tested. {why}" for label, why in failures.items())
    announce([Note(message, ProminentWarning) for message in left_out], notes)
    records = {label: result._findings.record for label, result in results.items()}
    return ContrastsResult(results, Gathered(records, failures, notes))


def _why_none(failures: Mapping[str, str]) -> str:
    label, first = next(iter(failures.items()))
    if len(set(failures.values())) == 1:
        return first
    return f"No contrast can be tested. For {quoted(label)}: {first}"


def _labelled(notes: Mapping[str, Iterable[str]]) -> list[Note]:
    """Each note once, with the contrasts that it concerns unless those are all."""
    concerned: dict[str, list[str]] = {}
    for label, own in notes.items():
        for note in dict.fromkeys(own):
            concerned.setdefault(note, []).append(label)
    return [
        Note(
            note if len(labels) == len(notes) else f"In {examples(labels, 10)}: {note}",
            getattr(note, "category", InputWarning),
        )
        for note, labels in concerned.items()
    ]
