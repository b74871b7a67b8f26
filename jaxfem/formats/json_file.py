"""Models as JSON."""

import json
from pathlib import Path
from typing import Any

from jaxfem.atomic import atomic_path
from jaxfem.errors import InputError
from jaxfem.formats.text import read_text


def read(path: Path) -> dict[str, Any]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping = dict(pairs)
        if len(mapping) < len(pairs):
            seen: set[str] = set()
            key = next(key for key, _ in pairs if key in seen or seen.add(key))
            row = f" (id {mapping['id']!r})" if isinstance(mapping.get("id"), str | int) else ""
            raise InputError(f"'{path}' has the key {key!r} twice in one object{row}. Remove or merge one.")
        return mapping

    text = read_text(path)
    if not text.strip():
        raise InputError(f"'{path}' is empty. Save the model again, or start one with `jaxfem new`.")
    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        near = text[max(error.pos - 30, 0) : error.pos + 10].strip()
        raise InputError(
            f"'{path}' is not valid JSON: {error.msg.removesuffix(' at')} at line {error.lineno}, column "
            f"{error.colno}, near {near!r}. JSON has double quotes, no comments and no comma after a last "
            "item."
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"'{path}' holds a number with thousands of digits. Shorten it.") from None


def write(tables: dict[str, Any], path: Path) -> None:
    """One row on each line, which keeps a file readable and its differences small."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode

    def table(value: Any) -> str:
        return (
            "[\n    " + ",\n    ".join(map(encode, value)) + "\n  ]"
            if isinstance(value, list)
            else encode(value)
        )

    body = ",\n".join(f"  {encode(name)}: {table(value)}" for name, value in tables.items())
    with atomic_path(path) as scratch:
        scratch.write_text(f"{{\n{body}\n}}\n", encoding="utf-8")
