"""Tags and serial numbers: which of them identify a device, and which only fill a cell."""

import re

from riskweb.text import fold, key

_NONE = frozenset(
    key(word)
    for word in """
        n/a, n/d, n/r, n/t, s/n, s/d, s/i, s/r, none, nil, null, nan, unknown, unk, tbd, tba, tbc,
        not applicable, not available, not known, not recorded, not specified, not given,
        not visible, not legible, illegible, unreadable, undefined, no data, no tag, untagged,
        no serial, no serial number, no number,
        no aplica, no definido, no definida, no registra, no registrado, no tiene, no posee,
        no disponible, no visible, no legible, no indica, no especifica, no consta, no presenta,
        ninguno, ninguna, desconocido, desconocida, ilegible, por definir, sin identificar,
        sin dato, sin datos, sin información, sin registro, sin serie, sin serial, sin número,
        sin placa, sin código, sin marca, sin modelo, sin inventario, sin asignar,
        néant, aucun, aucune, inconnu, inconnue, sans objet, sans numéro, non applicable,
        non disponible, non renseigné, illisible,
        não se aplica, não aplicável, não informado, não possui, não consta, não tem, nenhum,
        desconhecido, ilegível, sem número, sem série, sem patrimônio, sem identificação,
        sem informação
    """.split(",")  # noqa: SIM905
)
# Why a device has no tag or serial, written in its place.
_EXCUSES = frozenset(
    key(word)
    for word in """
        no, missing, pending, new, loan, on loan, loaner, lease, leased, rental, rented, demo,
        consignment, donated, donation, various, comodato, préstamo, alquiler, arriendo, donación,
        pendiente, nuevo, varios, prêt, location, alugado, locado, doação, pendente
    """.split(",")  # noqa: SIM905
)
# Such as #REF! and #N/A.
_SPREADSHEET_ERROR = re.compile(r"#[a-z/¡¿0]+[!?]|#n/[ad]")
# Such as N/A-12, numbered for a system that wants every tag to differ.
_NUMBERED_NONE = re.compile(r"n[-/.]a[-. ]*\d+")
# More letters than any of the words for "none" has.
_SENTENCE = re.compile(r"(?:[A-Za-z0-9] ?){20}")
# ASCII with no spaces and a digit other than 0, that does not start with N/A.
_PLAIN = re.compile(r"(?![nN][-/][aA])[A-Za-z0_/-]*[1-9][A-Za-z0-9_/-]*")
_SCIENTIFIC = re.compile(r"\d([.,]\d+)?e\+\d+|\d[.,]\d+e\d+")


def is_plain(identifier: str) -> bool:
    """Return whether this is certainly a tag or serial: a quick test that nearly all pass."""
    return bool(_PLAIN.fullmatch(identifier))


def means_none(text: str) -> bool:
    """Return whether a cell says nothing: it is empty, or N/A, a dash, NO APLICA or the like."""
    if is_plain(text) or _SENTENCE.match(text):
        return False
    text_key = key(text)
    if not text_key or text_key in _NONE:
        return True
    return bool(_SPREADSHEET_ERROR.fullmatch(fold(text)))


def is_placeholder(identifier: str) -> bool:
    """Return whether a tag or serial only fills its cell, as N/A, "on loan", 0000 and XXX do."""
    if is_plain(identifier):
        return False
    return (
        means_none(identifier)
        or key(identifier) in _EXCUSES
        or set(key(identifier)) in ({"0"}, {"x"})
        or bool(_NUMBERED_NONE.fullmatch(fold(identifier)))
    )


def is_damaged(identifier: str) -> bool:
    """Return whether this is a long number that a spreadsheet has rounded, such as 1,5731E+13."""
    return bool(_SCIENTIFIC.fullmatch(identifier.lower()))


def joining_key(identifier: str) -> str:
    """Return a key that two spellings of one tag or serial share, or "" if it must join nothing."""
    if not identifier or is_plain(identifier):
        return identifier.lower()
    if is_placeholder(identifier) or is_damaged(identifier):
        return ""
    return "".join(fold(identifier).split())
