"""The sentences with which a result answers its question. The pages translate and fill them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from engine.text import gettext_noop as _

# The runner-up is close if it has this share of the first item's score.
_CLOSE = 0.9


class Amount(NamedTuple):
    """A number in a sentence, shown with this many decimals and with thousands separators."""

    value: float
    digits: int = 0


class Words(NamedTuple):
    """One of the product's own texts in a sentence. Unlike a user's name, it is translated."""

    text: str


class Sentence(NamedTuple):
    """A text with a `%(name)s` for each of its values. A list stands for "A, B and 3 more"."""

    text: str
    values: Mapping[str, str | Amount | Words | list[str]] = {}


def runner_up(ranking: Sequence[Mapping[str, Any]], column: str, digits: int) -> list[Sentence]:
    """Say what ties with the first row of a ranking, or else how close the second is."""
    ranked = [row for row in ranking if row.get("rank")]
    if len(ranked) < 2:
        return []
    first, second = ranked[:2]
    if tied := [row["name"] for row in ranked[1:] if row["rank"] == first["rank"]]:
        return [Sentence(_("Tied with it: %(names)s."), {"names": tied})]
    if second[column] >= _CLOSE * first[column]:
        text = _("“%(name)s” is close behind, at %(score)s.")
    else:
        text = _("Next comes “%(name)s”, at %(score)s.")
    return [Sentence(text, {"name": second["name"], "score": Amount(second[column], digits)})]
