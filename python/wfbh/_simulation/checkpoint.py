"""A study's progress in a file, from which the same call carries on.

The file is JSON: its kind, its `format`, the `settings`, each cell's sums over its first so many
replicates, and a digest of all that. Kept replicates are little-endian 32-bit integers, by zlib and
base64. Every later version must read format 1.
"""

import base64
import hashlib
import json
import time
import zlib
from typing import Any

import numpy as np

from wfbh._base import files
from wfbh._base.errors import InputError, printable, shorten
from wfbh._base.spelling import option
from wfbh._base.types import FilePath
from wfbh._simulation.fingerprint import BEHAVIOUR, behaviour, fingerprint
from wfbh._simulation.ledger import Ledger, Standing
from wfbh._simulation.scores import SUM_NAMES
from wfbh._simulation.study import MonteCarloStudy

_KIND, _FORMAT = "wfbh simulation checkpoint", 1
_LEAST_PAUSE_SECONDS = 1.0
_PAUSE_PER_SAVE = 20
"""So that saving takes at most a twentieth of the time."""


class Checkpoint:
    def __init__(self, path: FilePath, study: MonteCarloStudy, ledger: Ledger) -> None:
        """Enters in the ledger what the file holds, if there is one."""
        self._path, self._ledger = path, ledger
        if files.is_stream(path):
            raise InputError(f"A checkpoint must be a file, and {printable(path)} is none.")
        files.require_writable(path)
        stored = self._read() if files.exists(path) else None
        self._settings = fingerprint(study, ledger.precision)
        if stored is not None:
            self._require_same(stored["settings"])
        self._settings[BEHAVIOUR] = behaviour(study)
        if stored is not None:
            self._restore(stored)
        self._saved = self._progress()
        self._due = time.monotonic() + _LEAST_PAUSE_SECONDS

    def save_if_due(self) -> None:
        if time.monotonic() >= self._due:
            self.save()

    def save(self) -> None:
        if (progress := self._progress()) == self._saved:
            return
        began = time.monotonic()
        cells = [_stored_cell(standing) for standing in self._ledger.cells]
        content = {"kind": _KIND, "format": _FORMAT, "settings": self._settings, "cells": cells}
        files.write_whole({self._path: json.dumps(content | {"sha256": _seal(content)}).encode()})
        self._saved, ended = progress, time.monotonic()
        self._due = ended + max(_LEAST_PAUSE_SECONDS, _PAUSE_PER_SAVE * (ended - began))

    def _progress(self) -> list[int]:
        return [standing.replicates for standing in self._ledger.cells]

    def _refusal(self, cause: str) -> InputError:
        return InputError(
            f"The checkpoint {printable(self._path)} {cause}. It is left as it is; to start "
            "afresh, give another path or delete it."
        )

    def _read(self) -> dict[str, Any]:
        try:
            with files.expanded(self._path).open("rb") as file:
                # Another file, named by mistake, may be huge.
                is_json = file.read(64).lstrip().startswith(b"{")
                file.seek(0)
                content = json.load(file) if is_json else {}
        except OSError as error:
            raise self._refusal(f"cannot be read: {error.strerror}") from None
        except (ValueError, RecursionError):
            content = {}
        if content.get("kind") != _KIND:
            raise self._refusal("is damaged, or is no checkpoint of a simulation")
        if isinstance(version := content.get("format"), int) and version > _FORMAT:
            raise self._refusal(f"has format {version}, which needs a later version of wfbh")
        if content.pop("sha256", None) != _seal(content):
            raise self._refusal("is damaged: its content does not match its digest")
        stored: dict[str, Any] = content
        return stored

    def _require_same(self, stored: dict[str, Any]) -> None:
        for name, ours in self._settings.items():
            if (theirs := stored.get(name)) == ours:
                continue
            cause = f"was made with other settings: they differ in {name}"
            if name in ("signal", "nonnull", "rho", "smoothing", "q", "mu", "seed", "gamma"):
                cause += f", which was {shorten(theirs, 80)} and is now {shorten(ours, 80)}"
            raise self._refusal(cause)

    def _restore(self, stored: dict[str, Any]) -> None:
        if stored["settings"].get(BEHAVIOUR) != self._settings[BEHAVIOUR]:
            raise self._refusal(
                "was made with other settings: the first replicates no longer give what they "
                "gave, so the draw function or a method has changed, or has a randomness of its own"
            )
        cells = [_restored_cell(cell) for cell in stored["cells"]]
        if (most := max(standing.replicates for standing in cells)) > self._ledger.most:
            raise self._refusal(
                f"already holds {most:,} replicates, so {option('replicates')} cannot be fewer"
            )
        self._ledger.cells = cells


def _seal(content: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _stored_cell(standing: Standing) -> dict[str, Any]:
    sums = dict(zip(SUM_NAMES, standing.sums.T.tolist(), strict=True))
    cell: dict[str, Any] = {"replicates": standing.replicates, "sums": sums}
    if standing.kept:
        packed = zlib.compress(standing.tallies().astype("<u4").tobytes(), 1)
        cell["kept"] = base64.b64encode(packed).decode()
    return cell


def _restored_cell(cell: dict[str, Any]) -> Standing:
    sums = np.array([cell["sums"][name] for name in SUM_NAMES], dtype=object).T
    if "kept" not in cell:
        return Standing(cell["replicates"], sums)
    kept = np.frombuffer(zlib.decompress(base64.b64decode(cell["kept"])), "<u4")
    return Standing(cell["replicates"], sums, (kept.reshape(cell["replicates"], len(sums), 3),))
