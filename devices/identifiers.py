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
_SPREADSHEET_ERROR = re.compile(r"#[a-z/¡¿0]+[!?]|#n/[ad]")
_NUMBERED_NONE = re.compile(r"n[-/.]a[-. ]*\d+")
# More letters than any of the words for "none" has.
_SENTENCE = re.compile(r"(?:[A-Za-z0-9] ?){20}")
_PLAIN = re.compile(r"(?![nN][-/][aA])[A-Za-z0_/-]*[1-9][A-Za-z0-9_/-]*")
_SCIENTIFIC = re.compile(r"\d([.,]\d+)?e\+\d+|\d[.,]\d+e\d+")


def is_plain(identifier: str) -> bool:
    """A tag or serial that is certainly one. This is the quick answer for nearly all of them."""
    return bool(_PLAIN.fullmatch(identifier))


def means_none(text: str) -> bool:
    """True for an empty cell, and for N/A, a dash, NO APLICA and their kin."""
    if is_plain(text) or _SENTENCE.match(text):
        return False
    return not key(text) or key(text) in _NONE or bool(_SPREADSHEET_ERROR.fullmatch(fold(text)))


def is_placeholder(identifier: str) -> bool:
    return not is_plain(identifier) and (
        means_none(identifier)
        or key(identifier) in _EXCUSES
        or set(key(identifier)) in ({"0"}, {"x"})
        or bool(_NUMBERED_NONE.fullmatch(fold(identifier)))
    )


def is_damaged(identifier: str) -> bool:
    """A long number that a spreadsheet has rounded, such as 1,5731E+13."""
    return bool(_SCIENTIFIC.fullmatch(identifier.lower()))


def joining_key(identifier: str) -> str:
    """Equal for two spellings of one tag or serial; empty if it must not join anything."""
    if not identifier or is_plain(identifier):
        return identifier.lower()
    if is_placeholder(identifier) or is_damaged(identifier):
        return ""
    return "".join(fold(identifier).split())
