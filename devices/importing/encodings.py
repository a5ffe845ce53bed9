"""From the bytes of a text file to its text."""

import codecs
import re

from charset_normalizer import from_bytes
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = ("cp1252", "cp850", "mac_roman")
_LETTERS = "áàâãäçéèêëíîïñóôõöœúùûüß"
_SIGNS = "ºª°µ€£®™±²³×–—‘’“”«»¿¡·…\xa0"
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_SAMPLE = 200_000


def decode(content: bytes, encoding: str = "") -> tuple[str, str]:
    """The text, and the encoding if that had to be guessed."""
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), "")
    if stated := encoding or marked or _wide_encoding(content[:2000]):
        try:
            return content.decode(stated).lstrip("\ufeff"), ""
        except (ValueError, LookupError) as error:
            message = _("The file cannot be read as %(encoding)s: %(cause)s.")
            raise ValidationError(message % {"encoding": stated, "cause": error}) from error
    try:
        return content.decode("utf-8"), ""
    except UnicodeDecodeError:
        pass
    as_utf8 = content.decode("utf-8", "surrogateescape")
    if len(re.findall("[\xa0-\ud7ff]", as_utf8)) > len(_STRAY_BYTE.findall(as_utf8)):
        # Text from a Windows program, pasted into a UTF-8 file.
        return _STRAY_BYTE.sub(_as_windows, as_utf8), "utf-8, cp1252"
    guess = _legacy_encoding(content)
    return content.decode(guess, "replace"), guess


def _wide_encoding(start: bytes) -> str:
    """UTF-16 without its mark: every other byte of Latin text is zero."""
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 4:
            return name
    return ""


def _as_windows(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _legacy_encoding(content: bytes) -> str:
    """A general detector often mistakes a short Spanish list for Czech, so those come first."""
    sample = b"\n".join(line for line in content.splitlines() if not line.isascii())[:_SAMPLE]
    scores = {name: _plausibility(sample.decode(name, "replace")) for name in _WESTERN}
    western = max(scores, key=scores.__getitem__)
    if scores[western] >= 0.6:
        return western
    detected = from_bytes(sample).best()
    return detected.encoding if detected else western


def _plausibility(text: str) -> float:
    """The share of non-ASCII characters that Western European text would have where they stand."""
    total = likely = 0.0
    for run in re.finditer(r"[^\x00-\x7f]+", text):
        total += len(run[0])
        for position in range(*run.span()) if len(run[0]) <= 3 else ():
            before, here, after = (
                text[position - 1 : position],
                text[position],
                text[position + 1 : position + 2],
            )
            if here.lower() in _LETTERS:
                breaks_case = (
                    before.islower() if here.isupper() else before.isupper() and after.isupper()
                )
                likely += 0.3 if breaks_case else 1 if before.isalpha() or after.isalpha() else 0.7
            elif here in _SIGNS:
                likely += 0.65 if before.isalpha() and after.isalpha() else 0.9
    return likely / total if total else 1
