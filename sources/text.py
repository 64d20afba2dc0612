"""Bytes to text, however Notepad or Excel saved them."""

import codecs
import re
import unicodedata

from ..schemas.case import RawFile
from ..schemas.problems import Problem
from .refusal import refuse

# UTF-32's little-endian mark begins with UTF-16's, so it goes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]")
_SAVE_AS_UTF8 = "Save it as UTF-8 text (in Excel: CSV UTF-8)."


def decode(file: RawFile, encoding: str | None = None) -> tuple[str, list[Problem]]:
    """The text, and a warning if its encoding is a guess. `encoding` replaces that guess."""
    warnings = []
    marked = _marked_encoding(file.content)
    try:
        text = file.content.decode(marked or "utf-8")
    except UnicodeDecodeError:
        fallback = marked or encoding or "cp1252"
        try:
            text = file.content.decode(fallback) if marked or encoding else _mostly(file.content)
        except UnicodeError:
            refuse(file.name, f"This is not text in UTF-8 or {fallback}.", _SAVE_AS_UTF8)
        if not marked and not encoding:
            warnings.append(_guessed(file, text))
    if "\0" in text:
        refuse(file.name, "This is not a text file.", _SAVE_AS_UTF8)
    # Old Windows programs end a file with Ctrl-Z.
    return unicodedata.normalize("NFC", text.lstrip("\ufeff").rstrip("\x1a")), warnings


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    if re.match(rb"([^\0]\0){2}", content):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\0[^\0]){2}", content) else None


def _mostly(content: bytes) -> str:
    """Windows-1252; or UTF-8 with a few bytes of it, as when a line was pasted in."""
    text = content.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    if 2 * strays > len(re.findall(r"[^\0-\x7f]", text)):
        return content.decode("cp1252")
    return _STRAY_BYTE.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252"), text)


def _guessed(file: RawFile, text: str) -> Problem:
    first = next(place for place, letter in enumerate(text) if not letter.isascii())
    word = "".join(re.findall(r"\w*$", text[max(0, first - 20) : first])[:1])
    word += text[first] + re.split(r"\W", text[first + 1 : first + 20])[0]
    message = f'The file is not UTF-8, and was read as Windows-1252, which gives "{word}".'
    return Problem(file.name, message, "If that is wrong, save it as UTF-8.", is_warning=True)
