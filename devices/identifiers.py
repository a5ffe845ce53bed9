"""Tags and serial numbers: which of them identify a device, and which only fill a cell."""

import re

from riskweb.text import fold, key

_NONE = frozenset(
    key(word)
    for word in """
        n/a, n/d, n/r, n/t, n/i, n/p, n/c, s/n, s/d, s/i, s/r, s/s, s/m, s/p, s/inf, s/info,
        none, nil, null, nan, unknown, unk, tbd, tba, tbc,
        not applicable, not available, not known, not recorded, not specified, not given,
        not visible, not legible, illegible, unreadable, undefined, no data, no tag, untagged,
        no serial, no serial number, no number,
        no aplica, no definido, no definida, no registra, no registrado, no tiene, no posee,
        no disponible, no visible, no legible, no indica, no especifica, no consta, no presenta,
        ninguno, ninguna, desconocido, desconocida, ilegible, por definir, sin identificar,
        sin dato, sin datos, sin información, sin registro, sin serie, sin serial, sin número,
        sin placa, sin código, sin marca, sin modelo, sin inventario, sin asignar,
        no identificado, no identificada, no informado, no informa, no indicado, no especificado,
        no corresponde, no refiere, no cuenta, no reporta, sin especificar, sin definir,
        néant, aucun, aucune, inconnu, inconnue, sans objet, sans numéro, non applicable,
        non disponible, non renseigné, illisible,
        não se aplica, não aplicável, não informado, não possui, não consta, não tem, nenhum,
        desconhecido, ilegível, sem número, sem série, sem patrimônio, sem identificação,
        sem informação, não identificado, não definido, não especificado, não disponível,
        sem marca, sem modelo, sem dados, sem registro, sem tag, sem etiqueta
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
# A slash parts two tags only with spaces around it: 1234/2020 is one.
_BETWEEN_TAGS = re.compile(r"[,;|]| / ")
_NUMBER_WITH_COMMAS = re.compile(r"\d{1,3}(,\d{3})+|\d+,\d{1,2}")
_DIGIT = re.compile(r"\d")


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


def tags_in(cell: str) -> list[str]:
    """Return the tags that a cell lists, such as "HX-1, 700.001", without placeholders.

    A text that only happens to hold a comma, such as 12,345 or "ICU, bed 3", is one tag.
    """
    if is_plain(cell) or is_damaged(cell) or _NUMBER_WITH_COMMAS.fullmatch(cell):
        return [cell]
    parts = [part.strip() for part in _BETWEEN_TAGS.split(cell)]
    tags = [part for part in parts if not is_placeholder(part)]
    if len(tags) > 1 and not all(_DIGIT.search(tag) for tag in tags):
        return [cell]
    return list(dict.fromkeys(tags))


def other_tag_keys(asset_tag: str, other_tags: str) -> list[str]:
    """Return the joining keys by which a device is found, besides that of its whole main tag."""
    tags = [*tags_in(asset_tag), *_BETWEEN_TAGS.split(other_tags)]
    keys = dict.fromkeys(joining_key(tag.strip()) for tag in tags)
    main_key = joining_key(asset_tag)
    return [tag_key for tag_key in keys if tag_key and tag_key != main_key]
