"""Writing files whole or not at all."""

import os
import shutil
from collections.abc import Mapping
from pathlib import Path

from wfbh._base.errors import InputError, printable
from wfbh._base.types import FilePath


def require_writable(path: FilePath) -> None:
    target = Path(path).expanduser()
    if target.is_dir():
        raise InputError(f"{printable(path)} is a folder; give the name of a file.")
    if not target.parent.is_dir():
        raise InputError(f"{printable(path)} cannot be written: its folder does not exist.")


def write_whole(contents: Mapping[FilePath, bytes]) -> None:
    """Every file is written beside its place first, and only then are they all moved in."""
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            require_writable(path)
            target = Path(path).expanduser().resolve()
            if target.exists() and not target.is_file():
                target.write_bytes(content)  # A pipe or a device must not be replaced.
                continue
            draft = drafts[target] = target.with_name(f".wfbh-{os.urandom(6).hex()}.tmp")
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(f"{printable(path)} cannot be written: {error.strerror}.") from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
