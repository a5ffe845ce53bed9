"""From the bytes of a text file to its text."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import IO

from charset_normalizer import from_bytes
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = ("cp1252", "cp850", "mac_roman")
_KOREAN = ("cp949", "euc_kr", "johab")
_OTHER_SCRIPTS = (
    "gb18030", "big5", "cp932", "cp949", "cp1250", "cp1251", "cp1252", "cp1253", "cp1254",
    "cp1255", "cp1256", "cp1257", "cp1258", "cp874",
)  # fmt: skip
# In bytes beyond ASCII. With fewer, the detector often takes one script for another.
_ENOUGH_TO_DETECT = 2000
ENCODING_TOPIC = "encoding"
_LETTERS = "áàâãäçéèêëíîïñóôõöœúùûüß"
_SIGNS = "ºª°µ€£®™±²³×–—‘’“”«»¿¡·…\xa0"
# What "surrogateescape" makes of a byte that is not UTF-8.
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_SAMPLE_BYTES = 200_000
_PIECE_BYTES = 1024**2


def decode(content: bytes, encoding: str = "") -> tuple[str, str]:
    """Return the file's text, and the name of its encoding if that had to be guessed."""
    stated = encoding or _marked_encoding(content) or _wide_encoding(content[:2000])
    if stated:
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
    sound_characters = len(re.findall("[\xa0-\ud7ff]", as_utf8))
    stray_bytes = len(_STRAY_BYTE.findall(as_utf8))
    if sound_characters > stray_bytes:
        # Text from a Windows program, pasted into a UTF-8 file.
        return _STRAY_BYTE.sub(_as_windows, as_utf8), "utf-8, cp1252"
    guess = _legacy_encoding(content)
    return content.decode(guess, "replace"), guess


def utf8_pieces(file: IO[bytes]) -> Iterator[bytes]:
    """Yield a text file as UTF-8, a piece at a time.

    A file of one piece has its encoding guessed. In a longer one, which cannot be judged as a
    whole, the bytes that are not Unicode are read as Windows-1252.
    """
    piece = file.read(_PIECE_BYTES)
    if len(piece) < _PIECE_BYTES:
        yield decode(piece)[0].encode()
        return
    encoding = _marked_encoding(piece) or _wide_encoding(piece[:2000]) or "utf-8"
    decoder = codecs.getincrementaldecoder(encoding)("surrogateescape")
    while piece:
        text = decoder.decode(piece)
        try:
            piece = text.encode()
        except UnicodeEncodeError:
            piece = _STRAY_BYTE.sub(_as_windows, text).encode()
        if piece:
            yield piece
        piece = file.read(_PIECE_BYTES)


def _marked_encoding(content: bytes) -> str:
    for mark, name in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return name
    return ""


def _wide_encoding(start: bytes) -> str:
    """Recognise UTF-16 without its mark, in which every other byte of Latin text is zero."""
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 4:
            return name
    return ""


def _as_windows(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _legacy_encoding(content: bytes) -> str:
    """Return the likeliest encoding of text that is not Unicode.

    A general detector often mistakes a short Spanish list for Czech, so the Western European
    encodings are tried first.
    """
    sample = _telling_lines(content)
    scores = {name: _plausibility(sample.decode(name, "replace")) for name in _WESTERN}
    western = max(scores, key=scores.__getitem__)
    if scores[western] >= 0.6:
        return western
    detected = from_bytes(sample).best()
    if detected and detected.encoding in _KOREAN and _is_chinese(sample):
        return "gb18030"
    return detected.encoding if detected else western


def _telling_lines(content: bytes) -> bytes:
    return b"\n".join(line for line in content.splitlines() if not line.isascii())[:_SAMPLE_BYTES]


def _is_chinese(sample: bytes) -> bool:
    """Return whether text that also decodes as Korean is Chinese. Korean seldom has ideographs."""
    ideographs = len(re.findall("[\u4e00-\u9fff]", sample.decode("cp949", "replace")))
    as_chinese = sample.decode("gb2312", "replace")
    return (
        "\ufffd" not in as_chinese and ideographs >= len(re.findall(rb"[\x80-\xff]", sample)) / 20
    )


def possible_encodings(content: bytes) -> dict[str, str]:
    """Return a few words of a text file in each encoding that it may have, the likeliest first.

    Return nothing where the encoding is beyond fair doubt.
    """
    if content.isascii() or _marked_encoding(content) or _wide_encoding(content[:2000]):
        return {}
    sample = _telling_lines(content[: 50 * _SAMPLE_BYTES])
    if len(re.findall(rb"[\x80-\xff]", sample)) > _ENOUGH_TO_DETECT:
        return {}
    guess = decode(sample)[1]
    if not guess or guess.startswith("utf-8"):
        return {}
    if guess in _WESTERN and _plausibility(sample.decode(guess, "replace")) >= 0.6:
        return {}
    by_words: dict[str, str] = {}
    for name in (guess, *_OTHER_SCRIPTS):
        with suppress(UnicodeDecodeError):
            cells = re.split(r"[,;|\t\r\n]", sample.decode(name))
            telling = dict.fromkeys(cell.strip('" ') for cell in cells if not cell.isascii())
            by_words.setdefault(", ".join(telling)[:50], name)
    return {name: shown for shown, name in by_words.items()}


def _plausibility(text: str) -> float:
    """Return the share of the non-ASCII characters that look like Western European text."""
    total = 0
    likely = 0.0
    for run in re.finditer(r"[^\x00-\x7f]+", text):
        total += len(run[0])
        if len(run[0]) > 3:
            continue  # These languages never have so many in a row.
        for position in range(run.start(), run.end()):
            before = text[position - 1 : position]
            after = text[position + 1 : position + 2]
            likely += _likelihood(before, text[position], after)
    return likely / total if total else 1


def _likelihood(before: str, character: str, after: str) -> float:
    """Return, from 0 to 1, how well a non-ASCII character fits between its neighbours."""
    if character.lower() in _LETTERS:
        if character.isupper():
            breaks_case = before.islower()
        else:
            breaks_case = before.isupper() and after.isupper()
        if breaks_case:
            return 0.3
        return 1 if before.isalpha() or after.isalpha() else 0.7
    if character in _SIGNS:
        return 0.65 if before.isalpha() and after.isalpha() else 0.9
    return 0
