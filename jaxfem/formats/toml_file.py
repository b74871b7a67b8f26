"""Models as TOML."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

from jaxfem.atomic import atomic_path
from jaxfem.errors import InputError
from jaxfem.formats import limits
from jaxfem.formats.text import read_text

# tomllib takes quadratic time and memory over the parts of a dotted key.
_DEEP_KEY = re.compile(
    rf"""(?:^|[{{,])[ \t\[]*+(?:(?:[\w-]++|"[^"\n]{{0,200}}+"|'[^'\n]{{0,200}}+')[ \t]*+\.[ \t]*+)"""
    rf"{{{limits.MAX_NESTING}}}",
    re.MULTILINE,
)


def read(path: Path) -> dict[str, Any]:
    text = read_text(path)
    if _DEEP_KEY.search(text):
        raise limits.too_large(path, "nests its keys too deeply", limits.MAX_NESTING)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        found = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1].strip()[:100] if found else ""
        advice = (
            "Replace the no-break space on that line by a plain one."
            if "\xa0" in line
            else "Text needs straight quotes, a number needs digits on both sides of its point, rows need "
            "commas between them, and each { row } stays on one line."
        )
        raise InputError(
            f"'{path}' is not valid TOML: {error}{f', in {line!r}' if line else ''}. {advice}"
        ) from None
    except ValueError:
        raise InputError(f"'{path}' holds a number with thousands of digits. Shorten it.") from None


def write(tables: dict[str, Any], path: Path) -> None:
    """One row on each line, as a person would write it."""
    lines = []
    for name, value in tables.items():
        if isinstance(value, list):
            lines += ["", f"{name} = [", *(f"  {_value(row)}," for row in value), "]"]
        else:
            lines += [*([""] if lines[-1:] == ["]"] else []), f"{_key(name)} = {_value(value)}"]
    with atomic_path(path) as scratch:
        scratch.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(key)} = {_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, str):
        # TOML's escapes are JSON's, and it forbids a bare delete character too.
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return str(value).lower()
