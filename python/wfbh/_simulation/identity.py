"""What tells two installations of one version apart, such as two commits between releases."""

import hashlib
from pathlib import Path


def _digest_of_the_source() -> str:
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py"), key=Path.as_posix):
        if path.stem.isidentifier():  # Not an editor's or an archiver's stray file.
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


SOURCE_DIGEST = _digest_of_the_source()
