"""Reading a text file in whichever common encoding it was saved."""

import codecs
import re
import warnings
from pathlib import Path

from jaxfem.errors import InputError, ModelWarning
from jaxfem.formats import limits

# UTF-32 first, as its little-endian mark begins like that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LATIN = ("cp1252", "mac_roman", "cp850")
_OTHER_SCRIPTS = ["cp1251", "cp932", "gb18030", "cp949", "big5", "cp1253"]
_USUAL = "áàâãäçéèêíñóôõöúüßÁÃÇÉÍÓÚ²³°º·µØ"
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")


def read_text(path: Path) -> str:
    """The file's text, without a byte-order mark and with every line ended by "\\n"."""
    text = _decode(limits.read_bytes(path), path)
    if _CONTROL.search(text, 0, 4096) or "\0" in text:
        raise InputError(f"'{path}' is not a text file. Check its suffix, or save it again as UTF-8 text.")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes, path: Path) -> str:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None) or _wide(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"'{path}' starts as {encoding} text but breaks off at byte {error.start}. Save it as UTF-8."
            ) from None
        line = data.count(b"\n", 0, error.start) + 1
    text, encoding = _not_utf8(data)
    if not _CONTROL.search(text, 0, 4096):
        word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text.split("\n", line)[line - 1])
        warnings.warn(
            f"'{path}' is not UTF-8, so it was read as {encoding}, which gives {word and word[0]!r} on line "
            f"{line}. If that is wrong, save the file as UTF-8.",
            ModelWarning,
            stacklevel=2,
        )
    return text


def _wide(data: bytes) -> str | None:
    """UTF-16 without a mark shows in the zero half of each ASCII character."""
    even, odd, pairs = data[0:400:2].count(0), data[1:400:2].count(0), len(data[:400]) // 2
    if max(even, odd) > pairs / 2 and min(even, odd) < pairs / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _not_utf8(data: bytes) -> tuple[str, str]:
    """The likeliest text, and the name of its encoding."""
    lines = [line[:500] for line in data[:1_000_000].splitlines() if not line.isascii()][:200]
    sample = b"\n".join(lines)
    if re.search(rb"[\x80-\xff]{4}", sample) and _stray_share(sample) > 1 / 4:
        # Whole words without an ASCII letter: not a Latin script.
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"(?:[\x80-\xff][\x40-\xff]?)+", sample))
        if (best := from_bytes(words, cp_isolation=_OTHER_SCRIPTS).best()) is not None:
            return data.decode(best.encoding, "replace"), best.encoding
    if _stray_share(sample) <= 1 / 2:
        text = data.decode("utf-8", "surrogateescape")
        strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
        return text.translate(strays), "UTF-8 with some cp1252"
    # Detectors err on tables of numbers, which hold only a few accented letters.
    encoding = max(_LATIN, key=lambda name: sum(c in _USUAL for c in sample.decode(name, "replace")))
    return data.decode(encoding, "replace"), encoding


def _stray_share(sample: bytes) -> float:
    """How many of the characters beyond ASCII are not valid UTF-8."""
    others = re.findall(r"[^\x00-\x7f]", sample.decode("utf-8", "replace"))
    return others.count("\ufffd") / len(others) if others else 1.0
