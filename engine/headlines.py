"""The sentences with which a result answers its question. The pages translate and fill them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from engine.ranks import rank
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
    values: Mapping[str, str | float | Amount | Words | list[str] | list[Words]] = {}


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


def winner_or_tie(
    answer: Sentence, ranking: Sequence[Mapping[str, Any]], column: str, digits: int
) -> list[Sentence]:
    """Return the answer and the runner-up or, if several rows share first place, only that."""
    tied = [row["name"] for row in ranking if row.get("rank") == ranking[0]["rank"]]
    if len(tied) < 2:
        return [answer, *runner_up(ranking, column, digits)]
    score = Amount(ranking[0][column], digits)
    return [
        Sentence(_("%(names)s share first place, at %(score)s."), {"names": tied, "score": score})
    ]


def naming(text: str, rows: Iterable[Mapping[str, Any]]) -> list[Sentence]:
    """Return the sentence with these rows' names for `%(names)s`, or none if there are no rows."""
    names = [row["name"] for row in rows]
    return [Sentence(text, {"names": names})] if names else []


def reranked(rows: Sequence[Mapping[str, Any]], column: str) -> list[dict[str, Any]]:
    """Return the rows ranked by another column, the highest first."""
    ranks = rank(np.array([row[column] for row in rows], dtype=float)).tolist()
    with_ranks = [{**row, "rank": position} for row, position in zip(rows, ranks, strict=True)]
    return sorted(with_ranks, key=lambda row: (row["rank"], row["id"]))
