"""What the JSON formats share."""

import json
import re
from typing import Any

from wfbh._base import limits
from wfbh._read.source import Source

_START = re.compile(r'\s*+(?:\{\s*+["}]|\[\s*+[{\["])')
_KEYS_WITHIN = 100_000


def is_json(source: Source) -> bool:
    return source.container == "text" and bool(_START.match(source.text))


def has_list(source: Source, key: str) -> bool:
    """Whether this is JSON, with a list under this key near its start."""
    pattern = re.compile(rf'"{key}"\s*+:\s*+\[')
    return is_json(source) and bool(pattern.search(source.text, 0, _KEYS_WITHIN))


def load(source: Source) -> Any:
    text = source.text
    limits.JSON_VALUES.check(sum(map(text.count, ",[{")), source.name)
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        raise source.error(f"the JSON is cut off or damaged ({error.msg}).", error.lineno) from None
    except (RecursionError, ValueError):
        raise source.error("the JSON nests too deeply or is damaged. Use an edge list.") from None


def objects(source: Source, owner: dict[str, Any], key: str) -> list[dict[str, Any]]:
    """The list of objects under a key that may be absent."""
    found = owner.get(key) or []
    if not isinstance(found, list) or not all(isinstance(each, dict) for each in found):
        raise source.error(f'in this JSON, "{key}" must be a list of objects.')
    return found
